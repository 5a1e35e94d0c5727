/* Constant folding, for one tree. A document lacks most of what a large schema asks about, and then
 * a test such as `not(//a[...]) or ...` is settled by the empty output of a single step. */
#include "runtime/expression/machine.h"

static bool selects_safely(ex_outlook outlook) {
    return outlook == EX_SURELY_EMPTY || outlook == EX_SURELY_NODES;
}

static ex_outlook truth_of(ex_outlook outlook) {
    return outlook == EX_SURELY_EMPTY   ? EX_SURELY_FALSE
           : outlook == EX_SURELY_NODES ? EX_UNSURE
                                        : outlook;
}

static ex_outlook negation_of(ex_outlook truth) {
    return truth == EX_UNSURE ? truth : truth == EX_SURELY_TRUE ? EX_SURELY_FALSE : EX_SURELY_TRUE;
}

bool mux_ex_leads_nowhere(const ex_machine *m, const mux_expression *path) {
    for (size_t i = 0; i < path->step_count; i++)
        if (!m->outputs[path->steps[i].output].count)
            return true;
    return false;
}

static ex_outlook of_path(const ex_machine *m, const mux_expression *e, ex_outlook start) {
    if (e->variant == MUX_PATH_COUNT || !selects_safely(start))
        return EX_UNSURE;
    return mux_ex_leads_nowhere(m, e) ? EX_SURELY_EMPTY : start;
}

static ex_outlook of_union(ex_machine *m, const mux_expression *e) {
    ex_outlook all = EX_SURELY_EMPTY;
    for (size_t k = 0; k < e->operand_count; k++) {
        ex_outlook part = ex_foresee(m, e->operands[k]);
        if (!selects_safely(part))
            return EX_UNSURE;
        all = part == EX_SURELY_NODES ? part : all;
    }
    return all;
}

/* From the left, as it is evaluated: an operand that may fail hides those after it. */
static ex_outlook of_connective(ex_machine *m, const mux_expression *e) {
    ex_outlook neutral = e->op == MUX_TERM_AND ? EX_SURELY_TRUE : EX_SURELY_FALSE, truth = neutral;
    for (size_t k = 0; k < e->operand_count && truth == neutral; k++)
        truth = truth_of(ex_foresee(m, e->operands[k]));
    return truth;
}

ex_outlook mux_ex_find_outlook(ex_machine *m, const mux_expression *e) {
    switch (e->op) {
    case MUX_EXPR_ROOT:
        return e->operand_count ? EX_UNSURE : EX_SURELY_NODES;
    case MUX_EXPR_SET:
        return of_path(m, e, EX_SURELY_NODES);
    case MUX_EXPR_PATH:
        return of_path(m, e, ex_foresee(m, *e->operands));
    case MUX_EXPR_UNION:
        return of_union(m, e);
    case MUX_EXPR_MEMO:
        return e->operand_count > 1 ? EX_UNSURE : ex_foresee(m, *e->operands);
    case MUX_EXPR_FILTER:
    case MUX_EXPR_STEP:
        return ex_foresee(m, *e->operands) == EX_SURELY_EMPTY ? EX_SURELY_EMPTY : EX_UNSURE;
    case MUX_TERM_TO_BOOLEAN:
        return truth_of(ex_foresee(m, *e->operands));
    case MUX_TERM_NOT:
        return negation_of(truth_of(ex_foresee(m, *e->operands)));
    case MUX_TERM_AND:
    case MUX_TERM_OR:
        return of_connective(m, e);
    default:
        return EX_UNSURE;
    }
}
