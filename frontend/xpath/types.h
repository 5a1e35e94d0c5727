/* Infers what an expression is from its parts: its type, what it depends on, whether it follows
 * XPath 1.0's or 2.0's rules, and whether it may raise an error. */
#pragma once

#include "ir/path/syntax.h"

/* Its operands, predicates and steps must have been inferred. */
void mux_xp_infer(xp_expr *expr, bool is_xpath2);
