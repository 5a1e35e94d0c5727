/* Passes from formulas to formulas. Each replaces `roots` with formulas of the same logic. */
#pragma once

#include "ir/logic/formula.h"

/* Fixes the view: element moves become plain moves, and kinds that it lacks drop out of tests. */
bool mux_fix_view(mux_logic *logic, mux_view view, mux_formula *roots, size_t count,
                  mux_error *error);

/* Spells out as fixpoints the counts that take at most `most_states` each. With `all`, a larger one
 * is a MUX_ERROR_LIMIT; without, it stays. */
bool mux_unfold_counts(mux_logic *logic, uint32_t most_states, bool all, mux_formula *roots,
                       size_t count, mux_error *error);

/* Leaves only the moves of the binary encoding: fchild, right and their converses. The view must
 * have been fixed. */
bool mux_use_binary_moves(mux_logic *logic, mux_formula *roots, size_t count, mux_error *error);

/* The frame of such a pass. Calls `rule` once for each formula that the roots reach, operands
 * first, with the node's operands already rewritten; variables are copied for it. */
typedef mux_formula mux_rewrite_rule(mux_logic *logic, mux_formula_node node, void *context);
bool mux_rewrite(mux_logic *logic, mux_rewrite_rule *rule, void *context, mux_formula *roots,
                 size_t count, mux_error *error);

/* The rule that changes nothing. */
mux_formula mux_rebuild(mux_logic *logic, mux_formula_node node);
