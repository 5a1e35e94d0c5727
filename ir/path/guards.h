/* Guards for tests in the expression tier. By XPath 2.0's rules, normalize-space(id) = 'S' is an
 * error at a node with two ids, so no formula can stand for it. But a formula can first rule out
 * most nodes: those with at most one id, which differs. */
#pragma once

#include "ir/path/compiler.h"

/* Holds at least where the test is true or an error. For most tests it is MUX_TRUE. */
mux_formula mux_xp_guard(xp_compiler *c, const xp_expr *test);
