/* An XPath with its fields, and two ways to run it: as native code, or by walking its automaton,
 * which starts far sooner and so lets the front end meet many more queries. */
#pragma once

#include "frontend/frontend.h"
#include "runtime/eval/query.h"

typedef struct compiled {
    mux_selection selection;
    mux_query *native; /* NULL until compiled_make_native */
} compiled;

/* The prefix p is bound to urn:p if names are strict, and $v is "1". Free it even after a failure.
 */
bool compiled_parse(compiled *query, const char *xpath, bool strict, mux_error *error);
bool compiled_add_field(compiled *query, const char *field, bool strict, mux_error *error);
void compiled_make_native(compiled *query);
void compiled_free(compiled *query);

/* The places of the matches in the query's view, as "1 4 5 ", or with fields their rows. The caller
 * frees it. */
char *compiled_answer(const compiled *query, mux_str xml);
