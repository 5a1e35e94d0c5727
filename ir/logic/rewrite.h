/* Passes from formulas to formulas. Each replaces `roots` with formulas of the same logic. */
#pragma once

#include "ir/logic/formula.h"

/* Fixes the view: element moves become plain moves, and kinds that it lacks drop out of tests. */
bool mux_fix_view(mux_logic *logic, mux_view view, mux_formula *roots, size_t count,
                  mux_error *error);

/* Unfolds into fixpoints the counts that take at most `most_states` each. A larger one stays, or
 * with `all` is a MUX_ERROR_LIMIT. */
bool mux_unfold_counts(mux_logic *logic, uint32_t most_states, bool all, mux_formula *roots,
                       size_t count, mux_error *error);

/* Leaves only the moves of the binary encoding: fchild, right and their converses. The view must
 * have been fixed. */
bool mux_use_binary_moves(mux_logic *logic, mux_formula *roots, size_t count, mux_error *error);

/* The skeleton of such a pass. Calls `rule` once for each formula that the roots reach, with its
 * operands already rewritten. Variables are copied, and `rule` does not see them. */
typedef mux_formula mux_rewrite_rule(mux_logic *logic, mux_formula_node node, void *context);
bool mux_rewrite(mux_logic *logic, mux_rewrite_rule *rule, void *context, mux_formula *roots,
                 size_t count, mux_error *error);

/* The rule that changes nothing. */
mux_formula mux_rebuild(mux_logic *logic, mux_formula_node node);
