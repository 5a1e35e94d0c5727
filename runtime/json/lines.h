/* JSON Lines. Where they were only guessed from the first, a later document may span lines. */
#pragma once

#include "runtime/json/scanner.h"

/* Guessed lines are any documents in a row, until one of them is bad. */
static inline mux_json_form mux_json_form_to_scan(mux_json_form form) {
    if (form.shape == MUX_JSON_LINES && form.is_guessed)
        form.shape = MUX_JSON_DOCUMENTS;
    return form;
}

/* Whether the first value of the text is followed by a CR, and then by something other than LF. */
bool mux_json_lines_end_with_cr(mux_str text, mux_isa isa);

/* The offset just after the first end of a line from `from` on that lies between two documents, or
 * 0 if there is none yet. The text starts between two. */
size_t mux_json_next_break(mux_str text, size_t from, char line_end);

/* The same for the last one. */
size_t mux_json_last_break(mux_str text, size_t from, char line_end);

/* As mux_json_salvage. With `skips`, a bad line goes to the notices, and the next ones are loaded.
 */
bool mux_json_salvage_lines(mux_json_slice slice, mux_position start, bool skips,
                            const mux_load_options *options, mux_storage *storage,
                            mux_error *failure);
