/* Expressions over one node, as value tests. */
#pragma once

#include "ir/path/hop.h"

/* The terms go to `c->terms`, and last until the next call. `subject` (see hop.h) takes the place
 * of the paths to other nodes, which must all be alike. */
mux_value_test mux_xp_terms(xp_compiler *c, const xp_expr *expr, const mux_term *subject);
mux_formula mux_xp_test(xp_compiler *c, const xp_expr *expr, const mux_term *subject);
mux_formula mux_xp_exists(xp_compiler *c, const mux_term *subject);
mux_formula mux_xp_has_attribute(xp_compiler *c, mux_name_test name);
mux_formula mux_xp_lang(xp_compiler *c, const xp_expr *call);

/* The one path to other nodes of which the expression reads the first node, as in
 * string-length(a/b). NULL if there are several, or if it reads more. */
xp_expr *mux_xp_sole_path(xp_compiler *c, xp_expr *expr);

/* False unless the value is known now. */
bool mux_xp_constant_number(xp_compiler *c, const xp_expr *expr, double *number);
