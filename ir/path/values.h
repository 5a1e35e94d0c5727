/* Expressions over one node, as value tests. */
#pragma once

#include "ir/path/compiler.h"

/* Terms go to `c->terms`, and last until the next call. `subject` stands for the paths to
 * other nodes, which must all be alike. */
mux_value_test mux_xp_terms(xp_compiler *c, const xp_expr *expr, const mux_term *subject);
mux_formula mux_xp_test(xp_compiler *c, const xp_expr *expr, const mux_term *subject);
mux_formula mux_xp_exists(xp_compiler *c, const mux_term *subject);
mux_formula mux_xp_lang(xp_compiler *c, const xp_expr *call);

/* The one path to other nodes whose first node the expression reads; NULL for a join. */
xp_expr *mux_xp_other_path(xp_compiler *c, xp_expr *expr);

/* False unless the value is known now. */
bool mux_xp_constant_number(xp_compiler *c, const xp_expr *expr, double *number);
