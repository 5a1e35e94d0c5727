/* Turns the matches of one batch into the bytes that a filter prints. */
#pragma once

#include "runtime/filter/json_rows.h"
#include "runtime/filter/options.h"

/* Writes the first `count` matches, each with its terminator, through mux_batch_write. */
bool mux_print_batch(const mux_filter *filter, const mux_json_shape *shape, mux_batch *batch,
                     size_t count, mux_error *error);
