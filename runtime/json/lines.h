/* JSON Lines. Where they were only guessed from the first, a later document may span lines. */
#pragma once

#include "runtime/json/scanner.h"

/* Guessed lines are scanned as documents in a row. Line ends matter only once there is a fault. */
static inline mux_json_form mux_json_form_to_scan(mux_json_form form) {
    if (form.shape == MUX_JSON_LINES && form.is_guessed)
        form.shape = MUX_JSON_DOCUMENTS;
    return form;
}

/* Whether the first value of the text is followed by a CR, and then by something other than LF. */
bool mux_json_lines_end_with_cr(mux_str text, mux_isa isa);

/* A break is a line end between two documents. Returns the offset just after the first break from
 * `from` on, or 0 if there is none yet. The text must start between documents. */
size_t mux_json_next_break(mux_str text, size_t from, char line_end);

/* The same for the last one. */
size_t mux_json_last_break(mux_str text, size_t from, char line_end);

/* Like mux_json_salvage. With `skips`, a bad line becomes a notice, and later lines are loaded. */
bool mux_json_salvage_lines(mux_json_slice slice, mux_position start, bool skips,
                            const mux_load_options *options, mux_storage *storage,
                            mux_error *failure);
