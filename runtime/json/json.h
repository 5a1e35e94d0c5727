/* JSON and JSON Lines into trees. The scanner (scanner.h) is the fast path, and only accepts or
 * refuses; the checker (checker.h) explains a refusal. Lines are cut into pieces at their ends
 * (lines.h), and all other JSON between the items of a container (walk.h). */
#pragma once

#include "runtime/json/form.h"
#include "runtime/stream/stream.h"

/* Loads UTF-8 text without a byte-order mark into `storage->tree`, which may point into it: one
 * document, or a forest of documents or lines. Nothing is read past its end. */
bool mux_json_load(mux_str text, mux_json_form form, const mux_load_options *options,
                   mux_storage *storage, mux_error *error);

/* Where a piece starts, if the output needs lines. Finding that may take a pass over the input. */
static inline mux_position mux_json_start_of(const mux_stream *stream, mux_piece *piece) {
    bool wants_lines = stream->options->wants_places || stream->options->wants_lines;
    return wants_lines ? mux_piece_position(stream, piece) : MUX_FIRST_POSITION;
}

extern const mux_piece_reader mux_json_lines_reader;

/* For the items or members of the container that `options->records` points to. */
extern const mux_piece_reader mux_json_records_reader;

/* For documents in a row, and for the parts of a large one where `options->cutting` allows. */
extern const mux_piece_reader mux_json_documents_reader;

/* Whether a document may be read in parts. */
static inline bool mux_json_can_cut(const mux_read_options *options) {
    return options->cutting && !options->cutting->states[MUX_GUIDE_TOP_VALUE].is_closed;
}
