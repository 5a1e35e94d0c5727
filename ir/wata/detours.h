/* Where a run can go round in circles. On a finite tree, a run that stays in a component for ever
 * comes back to some node in the same state. Seen from its highest node, that circle is made of
 * steps that stay there and of detours: a move down and, in the end, the converse move back up. */
#pragma once

#include "ir/wata/wata.h"

/* Two states that move. After `down`, a run can be in `up` at the node that `down` led to. */
typedef struct mux_detour {
    mux_state_id down, up;
} mux_detour;

typedef MUX_ARRAY(mux_detour) mux_detours;

/* Towards the leaves of the binary encoding. */
static inline bool mux_state_descends(const mux_state *state) {
    return mux_state_moves(state) && !(state->way & 1);
}

/* Appends, sorted by `down`, the detours of each rejecting component in which some detour lies on
 * a circle. The moves must be binary. False without memory. */
bool mux_find_detours(const mux_wata *wata, mux_detours *detours);
