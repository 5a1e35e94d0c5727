/* The logic's pool of expressions. As with formulas, equal ones have one number, which is higher
 * than those of their operands. In the pool, a step's `output` is a formula. */
#pragma once

#include "ir/logic/selection.h"
#include "runtime/abi/expression.h"

/* An expression's anchor: which node decides its value. Contexts with the same anchor can share the
 * value through a memo. The anchor of sum(../a) is the parent. */
enum {
    MUX_ANCHOR_NONE,
    MUX_ANCHOR_DOCUMENT,
    MUX_ANCHOR_NODE,
    MUX_ANCHOR_ABOVE /* an ancestor: add the number of the expression that finds it */
};

typedef struct mux_pooled {
    mux_expression expression;
    mux_str query; /* the text that its `source` lies in, which the logic owns */
    bool may_fail;
    bool is_single; /* it gives one item at most; only a variable's must be given */
    /* mux_express works out the rest. */
    uint32_t anchor, height;
    uint32_t variable; /* its outermost free variable, or 0 */
    bool uses_position, has_loop;
    mux_formula reads; /* of a value test: see mux_selection */
} mux_pooled;

static inline const mux_pooled *mux_pooled_at(const mux_logic *logic, uint32_t number) {
    return &logic->expressions.items[number];
}

static inline bool mux_is_single_step(const mux_field_step *step) {
    return step->axis == MUX_AXIS_SELF || step->axis == MUX_AXIS_PARENT ||
           step->pick.places.most <= (step->pick.places.least ? step->pick.places.least : 1);
}

/* Copies the expression, and memoises each operand that changes less often than it does. Without
 * memory the logic fails, and the result is 0, the context item. */
uint32_t mux_express(mux_logic *logic, mux_pooled given);

/* For evaluating at many nodes: the expression in a memo, if many of them share its value. */
uint32_t mux_hoist(mux_logic *logic, uint32_t number);

/* The value test that holds where the expression is true. */
mux_formula mux_expression_formula(mux_logic *logic, uint32_t number, mux_formula reads);

/* For each expression, whether the selection needs it, and whether as a value test. In the logic's
 * arena; NULL without memory. */
enum {
    MUX_IS_USED = 1,
    MUX_IS_TEST = 2
};
const uint8_t *mux_find_used_expressions(const mux_selection *selection);

/* The node sets that the steps of a selection's expressions filter by. The automaton must compute
 * them in this order and before its other outputs, since a value test may need the earlier ones. */
typedef struct mux_step_sets {
    const mux_formula *items;
    size_t count;
} mux_step_sets;

/* Gives `outline` the expressions in use. Their sets become the outputs after the fields'. */
bool mux_gather_expressions(const mux_selection *selection, mux_outline *outline,
                            mux_step_sets *sets, mux_error *error);
