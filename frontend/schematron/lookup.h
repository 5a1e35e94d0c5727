/* Paths from document('file.xml'), which are followed when compiling. Only the string values of
 * their nodes are kept. One predicate may compare with a value that is known only when validating:
 *
 *   document('codes.xml')//code[@id = current()/@unit]/@label
 *
 * becomes a table of each code's id and label, and a search in it for current()/@unit. */
#pragma once

#include "frontend/schematron/schematron.h"
#include "runtime/support/buffer.h"

typedef struct sch_lookup {
    mux_buffer keys, values; /* XPath's literals, with commas between them */
    size_t count;
    mux_str wanted; /* what the keys are compared with, within the path; without it, no keys */
} sch_lookup;

/* Whether the text starts with a call of document() or doc(). */
bool mux_sch_starts_lookup(mux_str text);

/* Takes the predicates and steps that the text starts with. */
mux_str mux_sch_take_steps(mux_str *text);

/* `path` is the call and its steps. The file is found from that of `source`. Free the buffers even
 * after a failure. */
bool mux_sch_look_up(const mux_schematron *schema, const sch_text *source, mux_str path,
                     sch_lookup *lookup, mux_error *error);

/* Appends an XPath whose value is the text. */
void mux_sch_put_literal(mux_buffer *out, mux_str text);
