/* JSON and JSON Lines into trees. */
#pragma once

#include "runtime/json/form.h"
#include "runtime/stream/stream.h"

/* Loads UTF-8 text without a byte-order mark into `storage->tree`, which may point into it: one
 * document, or a forest of documents or lines. Nothing is read past its end. */
bool mux_json_load(mux_str text, mux_json_form form, const mux_load_options *options,
                   mux_storage *storage, mux_error *error);

extern const mux_piece_reader mux_json_lines_reader;

/* For the items or members of the container that `options->records` points to. */
extern const mux_piece_reader mux_json_records_reader;

/* For documents in a row, and for the parts of a large one where `options->cutting` allows. */
extern const mux_piece_reader mux_json_documents_reader;

/* Whether a document may be read in parts. */
static inline bool mux_json_can_cut(const mux_read_options *options) {
    return options->cutting && !options->cutting->states[MUX_GUIDE_TOP_VALUE].is_closed;
}
