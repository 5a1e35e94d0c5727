/* Positions on the axes that run in document order: descendant, following and preceding.
 *
 * A walk from the context steps over whole subtrees, knowing how many counted nodes each holds, and
 * goes down into the one that has the node it wants. Its size grows with the square of the
 * position. */
#pragma once

#include "ir/path/hop.h"

static inline bool xp_runs_in_order(mux_axis axis) {
    return mux_axis_descends(axis) || axis == MUX_AXIS_FOLLOWING || axis == MUX_AXIS_PRECEDING;
}

/* mux_nth for these axes; the numbers in `before` must be under XP_MOST_IN_ORDER. If `forwards`,
 * gives the nodes reached from `far_end`, else those from which it is reached. */
mux_formula mux_xp_in_order(xp_compiler *c, const xp_hop *hop, mux_counts before, bool forwards,
                            mux_formula far_end);

/* At least `least` descendants, from 1 to XP_MOST_IN_ORDER, are `counted`. */
mux_formula mux_xp_has_descendants(xp_compiler *c, mux_formula counted, uint32_t least);

/* The nodes of the set that have none of it below them. The runtime lists the preceding axis by
 * where nodes end, which for these is document order, so it can pick the nearest of them. */
mux_formula mux_xp_innermost(xp_compiler *c, mux_formula set);
