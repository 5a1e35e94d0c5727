#include "ir/path/values.h"

#include "ir/value/fold.h"

static void push(xp_compiler *c, mux_term term) {
    if (c->logic->failed)
        return;
    size_t count = term.operands;
    /* A literal is one term, so if the last terms are all literals, they are the operands. */
    if (count && mux_fold(&term, c->terms.items + c->terms.count - count))
        c->terms.count -= count;
    c->logic->failed |= !MUX_PUSH(c->terms, term);
}

static void apply(xp_compiler *c, unsigned op, uint32_t operands) {
    push(c, (mux_term){(mux_term_op)op, .operands = operands});
}

static mux_term own_nodes(const xp_expr *path) {
    const xp_step *step = path->steps;
    while (step && step->axis != MUX_AXIS_ATTRIBUTE)
        step = step->next;
    if (!step)
        return XP_SELF;
    mux_term term = {MUX_TERM_ATTRIBUTES, .name = step->test};
    term.name.kinds &= MUX_ATTRIBUTE;
    return term;
}

static void emit(xp_compiler *c, const xp_expr *expr, const mux_term *subject) {
    const xp_expr *first = expr->operands;
    if (expr->type == MUX_TYPE_NODES) {
        push(c, subject && (expr->uses & XP_USES_OTHERS) ? *subject : own_nodes(expr));
    } else if (mux_term_is_comparison(expr->op) && !first->uses && first->next->uses) {
        emit(c, first->next, subject);
        emit(c, first, subject);
        apply(c, mux_comparison_mirror(expr->op), 2);
    } else if (expr->op == XP_ARITHMETIC || expr->op == MUX_TERM_AND || expr->op == MUX_TERM_OR) {
        for (const xp_expr *operand = first; operand; operand = operand->next) {
            emit(c, operand, subject);
            if (operand != first)
                apply(c, operand->joiner, 2);
        }
    } else {
        mux_term term = {(mux_term_op)expr->op, 0, expr->number,
                         .text = expr->op == MUX_TERM_NUMBER ? (mux_str){0} : expr->text};
        for (const xp_expr *operand = first; operand; operand = operand->next, term.operands++)
            emit(c, operand, subject);
        push(c, term);
    }
}

static mux_value_test emitted(xp_compiler *c) {
    static const mux_term failure = {.op = MUX_TERM_FALSE};
    return c->logic->failed ? (mux_value_test){&failure, 1}
                            : (mux_value_test){c->terms.items, c->terms.count};
}

mux_value_test mux_xp_terms(xp_compiler *c, const xp_expr *expr, const mux_term *subject) {
    c->terms.count = 0;
    emit(c, expr, subject);
    return emitted(c);
}

bool mux_xp_constant_number(xp_compiler *c, const xp_expr *expr, double *number) {
    if (expr->uses)
        return false;
    mux_value_test value = mux_xp_terms(c, expr, NULL);
    if (value.count > 1 || !mux_is_literal(value.terms))
        return false;
    *number = mux_literal_number(value.terms);
    return true;
}

/* name() = 'a' and namespace-uri() = 'u' need no value test. */
static bool as_name_test(mux_value_test test, mux_name_test *name) {
    const mux_term *terms = test.terms;
    if (test.count != 4 || terms[0].op != MUX_TERM_SELF || terms[2].op != MUX_TERM_STRING ||
        !terms[2].text.size || (terms[3].op != MUX_TERM_EQUAL && terms[3].op != MUX_TERM_NOT_EQUAL))
        return false;
    uint32_t named = MUX_ELEMENT | MUX_ATTRIBUTE;
    if (terms[1].op == MUX_TERM_NAME)
        *name = (mux_name_test){named | MUX_INSTRUCTION, MUX_NAME_WRITTEN, .name = terms[2].text};
    else
        *name = (mux_name_test){named, MUX_NAME_URI, .uri = terms[2].text};
    return terms[1].op == MUX_TERM_NAME || terms[1].op == MUX_TERM_NAMESPACE_URI;
}

mux_formula mux_xp_test(xp_compiler *c, const xp_expr *expr, const mux_term *subject) {
    mux_value_test test = mux_xp_terms(c, expr, subject);
    mux_name_test name;
    if (test.count == 1 && mux_is_literal(test.terms))
        return mux_literal_truth(test.terms);
    if (!as_name_test(test, &name))
        return mux_value_formula(c->logic, test);
    mux_formula named = mux_name(c->logic, name);
    return test.terms[3].op == MUX_TERM_EQUAL ? named : mux_not(c->logic, named);
}

mux_formula mux_xp_exists(xp_compiler *c, const mux_term *subject) {
    return subject->op == MUX_TERM_SELF ? MUX_TRUE
                                        : mux_value_formula(c->logic, (mux_value_test){subject, 1});
}

mux_formula mux_xp_has_attribute(xp_compiler *c, mux_name_test name) {
    return mux_xp_exists(c, &(mux_term){MUX_TERM_ATTRIBUTES, .name = name});
}

static void normalise_language(xp_compiler *c) {
    apply(c, MUX_TERM_LOWER_CASE, 1);
    push(c, (mux_term){MUX_TERM_STRING, .text = mux_str_of("-")});
    apply(c, MUX_TERM_CONCAT, 2);
}

/* The nearest xml:lang decides: "en-GB-" starts with "en-". */
mux_formula mux_xp_lang(xp_compiler *c, const xp_expr *call) {
    mux_logic *logic = c->logic;
    if (call->operands->uses)
        return mux_xp_give_up(c);
    mux_term attribute = {MUX_TERM_ATTRIBUTES, .name = {MUX_ATTRIBUTE, MUX_NAME_WRITTEN,
                                                        .name = mux_str_of("xml:lang")}};
    mux_formula declares = mux_xp_exists(c, &attribute);
    c->terms.count = 0;
    push(c, attribute);
    normalise_language(c);
    emit(c, call->operands, NULL);
    normalise_language(c);
    apply(c, MUX_TERM_STARTS_WITH, 2);
    mux_formula matches = mux_and(logic, declares, mux_value_formula(logic, emitted(c)));
    mux_formula holds = mux_declare(logic, mux_str_of("lang"), MUX_UNIQUE);
    mux_formula inherits =
        mux_and(logic, mux_not(logic, declares), mux_some(logic, MUX_MOVE_PARENT, holds));
    mux_define(logic, holds, mux_or(logic, matches, inherits));
    return holds;
}

static bool reads_whole_set(unsigned op) {
    return mux_term_is_comparison(op) || op == MUX_TERM_AND || op == MUX_TERM_OR ||
           op == MUX_TERM_NOT || op == MUX_TERM_TO_BOOLEAN;
}

static void find_path(xp_compiler *c, xp_expr *expr, xp_expr **path) {
    bool is_nodes = expr->type == MUX_TYPE_NODES;
    if (is_nodes && !*path)
        *path = expr;
    if (is_nodes ? !mux_str_equal(expr->source, (*path)->source)
                 : expr->op == MUX_TERM_COUNT ||
                       (expr->op >= MUX_TERM_OP_COUNT && expr->op != XP_ARITHMETIC))
        mux_xp_give_up(c);
    for (xp_expr *operand = expr->operands; !is_nodes && operand; operand = operand->next) {
        if (!(operand->uses & XP_USES_OTHERS))
            continue;
        find_path(c, operand, path);
        if (operand->type == MUX_TYPE_NODES && reads_whole_set(expr->op))
            mux_xp_give_up(c);
    }
}

xp_expr *mux_xp_sole_path(xp_compiler *c, xp_expr *expr) {
    xp_expr *path = NULL;
    bool outer = mux_xp_attempt(c);
    find_path(c, expr, &path);
    return mux_xp_succeeded(c, outer) && expr->uses == XP_USES_OTHERS ? path : NULL;
}
