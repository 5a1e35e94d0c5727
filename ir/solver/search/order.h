/* The order of the variables, which decides the size of every decision diagram. No one order suits
 * all queries, so the solver tries these in turn. In each, a state lies next to its dual. */
#pragma once

#include "ir/wata/wata.h"

typedef enum mux_ordering {
    /* Each state as soon as its operands are placed: what two queries build on the same tests stays
     * together, and independent predicates stay apart. */
    MUX_AS_BUILT,
    /* By distance from the initial state: long paths run side by side. */
    MUX_BY_DISTANCE,
    MUX_ORDERING_COUNT
} mux_ordering;

/* All the states. The caller frees it; NULL without memory. */
mux_state_id *mux_order_states(const mux_wata *wata, mux_ordering ordering);
