/* What is done with a stretch that the scanner has refused. */
#pragma once

#include "runtime/json/scanner.h"

/* For all shapes but lines. `start` is its position, and `good` what the scanner said. Repairs it
 * if the options allow. Otherwise it reports the first fault, and loads the whole items before
 * that. True if it has left a tree. */
bool mux_json_salvage(mux_json_slice slice, size_t good, mux_position start,
                      const mux_load_options *options, mux_storage *storage, mux_error *failure);

/* Scans a stretch that is known to be good. */
bool mux_json_scan_again(const mux_json_slice *slice, const mux_load_options *options,
                         mux_storage *storage, mux_error *error);
