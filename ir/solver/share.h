/* Merges bisimilar formulas. The pool shares equal formulas, but not those that recurse through
 * different variables, such as the same step in two queries. */
#pragma once

#include "ir/logic/formula.h"

bool mux_share_recursion(mux_logic *logic, mux_formula *root, mux_error *error);
