/* Strings that XPath reads as numbers: white space, an optional minus, digits with at most one
 * point, white space. */
#pragma once

#include "ir/solver/predicates.h"

#define MUX_WHITE_SPACE " \t\n\r"
#define MUX_NUMERAL_LETTERS "0123456789.-" MUX_WHITE_SPACE

/* NaN for any other string. */
double mux_numeral_value(mux_str text);

typedef enum mux_numeral_search {
    MUX_NUMERAL_FOUND,
    MUX_NO_NUMERAL,
    MUX_NUMERAL_UNSETTLED /* the search grew too large, or ran out of memory */
} mux_numeral_search;

/* Replaces `out` with a numeral that has these outcomes. */
mux_numeral_search mux_find_numeral(mux_predicates predicates, const bool *outcomes,
                                    mux_buffer *out);
