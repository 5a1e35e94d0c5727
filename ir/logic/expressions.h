/* The logic's pool of expressions. As with formulas, equal ones have one number, which is higher
 * than those of their operands. In the pool, a step's `output` is a formula. */
#pragma once

#include "ir/logic/selection.h"
#include "runtime/abi/expression.h"

/* What of its context node an expression depends on. */
enum {
    MUX_ANCHOR_NONE,
    MUX_ANCHOR_DOCUMENT,
    MUX_ANCHOR_NODE,
    MUX_ANCHOR_ABOVE /* plus the number of the expression that finds that ancestor */
};

typedef struct mux_pooled {
    mux_expression expression;
    mux_str query; /* the text that its `source` lies in, which the logic owns */
    bool may_fail;
    bool is_single; /* it gives one item at most; given for a variable, and else worked out */
    /* These are worked out. */
    uint32_t anchor, height;
    uint32_t variable; /* the outermost that it uses and does not bind, or 0 */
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

/* Copies the expression, and puts a memo round each operand that varies less than it does. Without
 * memory the logic has failed, and the result is 0, which is the context item. */
uint32_t mux_express(mux_logic *logic, mux_pooled given);

/* The expression as it should be evaluated at many nodes: in a memo, if many share its value. */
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

/* The formulas that the steps of a selection's expressions go by. The automaton must compute them
 * in this order and before its other outputs, since a value test may need the earlier ones. */
typedef struct mux_step_sets {
    const mux_formula *items;
    size_t count;
} mux_step_sets;

/* Gives `outline` the expressions in use. Their sets become the outputs after the fields'. */
bool mux_gather_expressions(const mux_selection *selection, mux_outline *outline,
                            mux_step_sets *sets, mux_error *error);
