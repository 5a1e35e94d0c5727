/* The search for a numeral, a string that XPath reads as a number, that passes given tests. */
#pragma once

#include "ir/solver/alphabet/predicates.h"
#include "ir/value/decimal.h"

#define MUX_NUMERAL_LETTERS "0123456789.-" MUX_WHITE_SPACE

typedef enum mux_numeral_search {
    MUX_NUMERAL_FOUND,
    MUX_NO_NUMERAL,
    MUX_NUMERAL_UNSETTLED /* the search grew too large, or ran out of memory */
} mux_numeral_search;

/* Replaces `out` with a numeral that has these outcomes. */
mux_numeral_search mux_find_numeral(mux_predicates predicates, const bool *outcomes,
                                    mux_buffer *out);
