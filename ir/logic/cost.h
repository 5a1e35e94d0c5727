/* How a query's time grows with the document, not counting the length of the values that it reads
 * or prints. The automaton is always linear, so only expressions matter. The answer is an upper
 * bound. */
#pragma once

#include "ir/logic/selection.h"

typedef enum mux_growth {
    MUX_LINEAR,
    MUX_TIMES_DEPTH, /* the size times the depth */
    MUX_POLYNOMIAL   /* the square of the size, or more */
} mux_growth;

typedef struct mux_cost {
    mux_growth growth;
    /* Unless it is linear: why, and the construct within the text of the query or of a field. */
    const char *reason;
    mux_str query, source;
} mux_cost;

bool mux_find_cost(const mux_selection *selection, mux_cost *cost, mux_error *error);

/* As in "linear in the document's size". */
const char *mux_growth_words(mux_growth growth);
