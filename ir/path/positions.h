/* Positions that depend on more than the node: along the sibling and ancestor axes, and in a whole
 * node set. A predicate becomes a union of cases. */
#pragma once

#include "ir/path/hop.h"

/* The ways to pass a predicate on a list of nodes. */
xp_cases mux_xp_cases(xp_compiler *c, xp_expr *predicate);

/* For a predicate that follows one which has `kept` some positions: restates its cases in terms of
 * the whole list. False if cases cannot say that. */
bool mux_xp_compose(xp_compiler *c, mux_counts kept, xp_cases *cases);

/* From the numbers of nodes that come before to positions, which are one more. */
mux_counts mux_xp_places(mux_counts passed);

/* The pick that positional predicates amount to, from the first of them on. */
bool mux_xp_pick(xp_compiler *c, xp_expr *predicates, mux_pick *pick);
