/* Positions in a parenthesised node set, which count in document order. */
#pragma once

#include "ir/path/hop.h"

/* Whether the predicate lets at most one position pass. */
bool mux_xp_keeps_one(xp_compiler *c, xp_expr *predicate);

/* The node that the predicate keeps of a set that is the same from every context. */
mux_formula mux_xp_peel(xp_compiler *c, mux_formula set, xp_expr *predicate);

/* Whether all the route's nodes lie along its last hop from one node, where positions can count. */
bool mux_xp_ends_along_axis(const xp_route *route);

/* (a/b)[1] is a[b][1]/b[1]. If the route only goes down once it has branched, and the predicate
 * keeps the first or the last node, narrows the hops before `last` so, and returns true. */
bool mux_xp_narrow_way(xp_compiler *c, xp_route *route, const xp_hop *last, xp_expr *predicate);
