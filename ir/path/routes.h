/* Lowers a path to a route: steps become hops, and predicates formulas or cases. */
#pragma once

#include "ir/path/hop.h"

/* Lowers the path once; later calls give the same route. */
const xp_route *mux_xp_route(xp_compiler *c, xp_expr *nodes);
bool mux_xp_is_absolute(const xp_expr *nodes);

/* a | b as *[self::a or self::b], if the route is a union of single steps along one axis. */
xp_route mux_xp_merge_union(xp_compiler *c, xp_route route);
