/* The table of formats: how each is recognised, loaded whole and read in pieces. */
#pragma once

#include "runtime/stream/stream.h"

/* Reads no further than it must. A source of JSON is left as UTF-8 without a byte-order mark, and
 * one of XML as it was. NULL on failure. */
const mux_piece_reader *mux_choose_reader(mux_source *source, const mux_read_options *options,
                                          mux_error *error);

/* Loads bytes whole, whatever their format and compression; JSON Lines give a forest. The tree may
 * point into `bytes`. */
bool mux_load_bytes(mux_str bytes, mux_format format, const mux_load_options *options,
                    mux_storage *storage, mux_error *error);
