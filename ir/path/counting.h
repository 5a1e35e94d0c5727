/* Bounds on positions and counts, as formulas. */
#pragma once

#include "ir/path/bounds.h"

/* For any quantity but XP_COUNT. `place` is NULL where there is no position. */
mux_formula mux_xp_position_holds(xp_compiler *c, xp_bound bound, const xp_place *place);

/* The number of nodes that the route reaches meets the bound. */
mux_formula mux_xp_count_holds(xp_compiler *c, xp_route route, xp_bound bound);

/* if test then `then` else `other` */
mux_formula mux_xp_choose(xp_compiler *c, mux_formula test, mux_formula then, mux_formula other);
