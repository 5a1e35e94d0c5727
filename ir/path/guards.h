/* By XPath 2.0's rules, normalize-space(id) = 'S' fails at a node with two ids, so it is left to
 * the expression tier. But the automaton can rule out most nodes first: those with no such id, and
 * with no second one. */
#pragma once

#include "ir/path/compiler.h"

/* Holds at least where the test is true or fails. For most tests that is MUX_TRUE. */
mux_formula mux_xp_guard(xp_compiler *c, const xp_expr *test);
