#include "ir/path/guards.h"

#include "ir/logic/names.h"
#include "ir/path/axes.h"
#include "ir/path/closures.h"
#include "ir/path/values.h"

static bool is_plain_child(const xp_step *step) {
    return !step->expr && !step->predicates && step->axis == MUX_AXIS_CHILD &&
           step->test.kinds == MUX_ELEMENT;
}

static const xp_step *steps_from_context(const xp_expr *path) {
    return path->op == XP_PATH && !path->absolute && !path->operands ? path->steps : NULL;
}

static mux_formula has_child(xp_compiler *c, const xp_step *step, mux_formula then) {
    xp_hop hop = xp_hop_into(MUX_AXIS_CHILD, mux_spelt_name(c->logic, step->test));
    return mux_xp_hop_to(c, &hop, then);
}

/* For `call = literal`. The functions make "" of a missing child, which the literal is not. */
static mux_formula guard_call(xp_compiler *c, const xp_expr *call, xp_expr *literal) {
    const xp_expr *argument = call;
    while (argument->op == MUX_TERM_NORMALIZE_SPACE || argument->op == MUX_TERM_UPPER_CASE ||
           argument->op == MUX_TERM_LOWER_CASE)
        argument = argument->operands;
    const xp_step *step = steps_from_context(argument);
    if (argument == call || !step || step->next || !is_plain_child(step))
        return MUX_TRUE;
    xp_expr left = *call;
    left.next = literal;
    xp_expr test = {MUX_TERM_EQUAL, MUX_TYPE_BOOLEAN, call->uses, .operands = &left};
    mux_formula is_equal = mux_xp_test(c, &test, &XP_SELF);
    mux_formula is_second = mux_xp_beyond(c, MUX_MOVE_LEFT, mux_spelt_name(c->logic, step->test));
    return has_child(c, step, mux_or(c->logic, is_second, is_equal));
}

/* For `a/b/call = literal`. */
static mux_formula guard_steps(xp_compiler *c, const xp_step *step, xp_expr *literal,
                               unsigned depth) {
    if (step->expr && !step->next)
        return guard_call(c, step->expr, literal);
    bool goes_on = is_plain_child(step) && step->next && depth < XP_MOST_NESTING;
    mux_formula rest = goes_on ? guard_steps(c, step->next, literal, depth + 1) : MUX_TRUE;
    return rest == MUX_TRUE ? MUX_TRUE : has_child(c, step, rest);
}

mux_formula mux_xp_guard(xp_compiler *c, const xp_expr *test) {
    if (test->op != MUX_TERM_EQUAL || !test->may_fail || test->variable)
        return MUX_TRUE;
    xp_expr *literal = test->operands->next;
    if (literal->op != MUX_TERM_STRING || !literal->text.size)
        return MUX_TRUE;
    const xp_step *steps = steps_from_context(test->operands);
    return steps ? guard_steps(c, steps, literal, 0) : guard_call(c, test->operands, literal);
}
