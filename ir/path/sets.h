/* Positions in a parenthesised node set, which count in document order. */
#pragma once

#include "ir/path/bounds.h"

/* Whether the predicate lets at most one position pass. If so, `bound` says which. */
bool mux_xp_keeps_one(xp_compiler *c, xp_expr *predicate, xp_bound *bound);

/* The node that the predicate keeps of a set that is the same from every context. */
mux_formula mux_xp_keep_one(xp_compiler *c, mux_formula set, xp_expr *predicate);

/* Whether all the route's nodes lie along its last hop from one node, where positions can count. */
bool mux_xp_ends_along_axis(const xp_route *route);

/* (a/b)[1] is a[b][1]/b[1]. Rewrites the hops before `last` in that way, if the route only goes
 * down once it has branched, and the predicate keeps the first or the last node. Else false. */
bool mux_xp_push_position_down(xp_compiler *c, xp_route *route, const xp_hop *last,
                               xp_expr *predicate);
