/* Reads routes forwards and backwards. */
#pragma once

#include "ir/path/hop.h"

/* The nodes selected from `context`: */
mux_formula mux_xp_select(xp_compiler *c, xp_expr *nodes, mux_formula context);
mux_formula mux_xp_follow(xp_compiler *c, const xp_route *route, mux_formula context);

/* Some node is selected from here that passes `test`, in which `nodes` stands for it. */
mux_formula mux_xp_some(xp_compiler *c, xp_expr *nodes, const xp_expr *test);

/* The first node selected from here passes `test`, or there is none and the empty set does. */
mux_formula mux_xp_first(xp_compiler *c, xp_expr *nodes, const xp_expr *test);
