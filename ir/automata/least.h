/* Rewrites a query so that it needs no greatest fixpoint. */
#pragma once

#include "ir/automata/limit.h"
#include "ir/logic/selection.h"
#include "ir/wata/wata.h"

/* An automaton for the selection, in its view, with no count and no accepting component. Free
 * `wata` even after a failure. */
bool mux_least_wata(const mux_selection *selection, uint32_t most_states, mux_wata *wata,
                    mux_error *error);
