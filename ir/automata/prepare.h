/* Helpers for the translations of a 2WATA that cannot handle counts. */
#pragma once

#include "ir/logic/selection.h"
#include "ir/wata/wata.h"

/* The selection's formula in `view`, with each count unfolded into at most `most_states` states. */
bool mux_plain_formula(const mux_selection *selection, mux_view view, uint32_t most_states,
                       mux_formula *formula, mux_error *error);

/* Sets the entry of each state that is initial, or that a higher component leads to. */
void mux_mark_entered(const mux_wata *wata, bool *entered);
