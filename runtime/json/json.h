/* JSON and JSON Lines into trees. */
#pragma once

#include "runtime/stream/stream.h"

/* Loads UTF-8 text without a byte-order mark into `storage->tree`, which points into it: one
 * document, or with `lines` a forest of one a line. Nothing is read past its end. */
bool mux_json_load(mux_str text, bool lines, const mux_load_options *options, mux_storage *storage,
                   mux_error *error);

/* The same for documents that follow each other, each from a new line on, as jq prints them. */
bool mux_json_load_sequence(mux_str text, const mux_load_options *options, mux_storage *storage,
                            mux_error *error);

/* Whether the brackets and quotes of `text` close, which is not to say that it is JSON. */
bool mux_json_is_balanced(mux_str text, mux_isa isa);

extern const mux_piece_reader mux_json_lines_reader;

/* For the items of the array that `options->records` points to. */
extern const mux_piece_reader mux_json_records_reader;
