/* The order of the variables, on which the size of every decision diagram hangs. */
#pragma once

#include "ir/wata.h"

/* All the states, such that those whose truth is related lie close together. The caller frees it.
 * NULL without memory. */
mux_state_id *mux_order_states(const mux_wata *wata);
