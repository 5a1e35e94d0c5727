/* Positions on the axes that run in document order: descendant, following and preceding.
 *
 * A walk from the context steps over whole subtrees, knowing how many counted nodes each holds, and
 * goes down into the one that has the node it wants. Its size grows with the square of the
 * position. */
#pragma once

#include "ir/path/hop.h"

static inline bool xp_runs_in_order(mux_axis axis) {
    return axis == MUX_AXIS_DESCENDANT || axis == MUX_AXIS_DESCENDANT_OR_SELF ||
           axis == MUX_AXIS_FOLLOWING || axis == MUX_AXIS_PRECEDING;
}

/* Along the hop's axis, the `counted` nodes that have so many `before` them, which must be under
 * XP_MOST_IN_ORDER: those seen from `far_end` if `forwards`, else the nodes that see one in it. */
mux_formula mux_xp_in_order(xp_compiler *c, const xp_hop *hop, mux_counts before, bool forwards,
                            mux_formula far_end);

/* At least `least` descendants, from 1 to XP_MOST_IN_ORDER, are `counted`. */
mux_formula mux_xp_has_descendants(xp_compiler *c, mux_formula counted, uint32_t least);
