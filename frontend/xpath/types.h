/* Works out what is known of an expression from its parts: its type, what it depends on, whose
 * rules it follows, and whether it may fail. */
#pragma once

#include "ir/path/syntax.h"

/* Its operands, predicates and steps are settled already. */
void mux_xp_settle(xp_expr *expr, bool is_xpath2);
