/* Expressions as Booleans. Each becomes the simplest kind of formula that can say it, or else a
 * value test in the expression tier. Only one that uses its position can make lowering give up. */
#pragma once

#include "ir/path/hop.h"

/* `place` is NULL where there is no position. */
mux_formula mux_xp_truth(xp_compiler *c, xp_expr *expr, const xp_place *place);
mux_formula mux_xp_predicate(xp_compiler *c, xp_expr *predicate, const xp_place *place);
