#include "ir/path/values.h"

#include "ir/value/fold.h"
#include "ir/value/pattern.h"

static void push(xp_compiler *c, mux_term term) {
    if (c->logic->failed)
        return;
    const mux_term *operands =
        term.operands ? c->terms.items + c->terms.count - term.operands : NULL;
    size_t count = term.operands;
    /* A literal is one term, so if the last terms are all literals, they are the operands. */
    if (operands && mux_fold(&term, operands))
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
        return (mux_term){.op = MUX_TERM_SELF};
    mux_term term = {MUX_TERM_ATTRIBUTES, .name = step->test};
    term.name.kinds &= MUX_ATTRIBUTE;
    return term;
}

static void fail_within(xp_compiler *c, mux_code code, mux_str part, const char *message) {
    mux_fail_at(c->error, code, c->text, (size_t)(part.data - c->text.data), part.size, "%s",
                message);
    c->failed = true;
}

/* A pattern or flags that are computed are checked when the query runs. */
static void check_pattern(xp_compiler *c, const xp_expr *pattern) {
    if (c->failed || (pattern->next && pattern->next->op != MUX_TERM_STRING))
        return;
    mux_str flags = pattern->next ? pattern->next->text : mux_str_of("");
    mux_error fault;
    if (!mux_check_pattern_flags(flags, &fault))
        fail_within(c, fault.code, flags, fault.message);
    else if (pattern->op == MUX_TERM_STRING && !mux_check_pattern(pattern->text, flags, &fault))
        fail_within(c, fault.code, (mux_str){pattern->text.data + fault.offset, 0}, fault.message);
}

static void emit(xp_compiler *c, const xp_expr *expr, const mux_term *subject) {
    const xp_expr *first = expr->operands;
    if (expr->op == MUX_TERM_MATCHES)
        check_pattern(c, first->next);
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
        mux_term term = {(mux_term_op)expr->op, 0, expr->number, .text = expr->text};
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

static void end_language(xp_compiler *c) {
    apply(c, MUX_TERM_LOWER_CASE, 1);
    push(c, (mux_term){MUX_TERM_STRING, .text = mux_str_of("-")});
    apply(c, MUX_TERM_CONCAT, 2);
}

/* The nearest xml:lang decides: "en-GB-" starts with "en-". */
mux_formula mux_xp_lang(xp_compiler *c, const xp_expr *call) {
    mux_logic *logic = c->logic;
    if (call->operands->uses)
        return mux_xp_refuse(c, call->operands->source, "lang() takes a constant or a parameter");
    mux_term attribute = {MUX_TERM_ATTRIBUTES, .name = {MUX_ATTRIBUTE, MUX_NAME_WRITTEN,
                                                        .name = mux_str_of("xml:lang")}};
    mux_formula declares = mux_xp_exists(c, &attribute);
    c->terms.count = 0;
    push(c, attribute);
    end_language(c);
    emit(c, call->operands, NULL);
    end_language(c);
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

static bool is_bare_name(const xp_expr *expr) {
    return expr->op == XP_PATH && expr->steps && expr->steps->test.match == MUX_NAME_WRITTEN &&
           mux_str_equal(expr->source, expr->steps->test.name);
}

static void refuse_join(xp_compiler *c, const xp_expr *whole) {
    const xp_expr *right = mux_term_is_comparison(whole->op) ? whole->operands->next : NULL;
    if (right && is_bare_name(right))
        mux_xp_refuse(c, whole->source,
                      "this joins the values of different nodes, which is not supported; for the "
                      "text, write '%.*s' in quotes",
                      MUX_STR_ARG(right->source));
    else if (whole->type != MUX_TYPE_BOOLEAN)
        mux_xp_refuse(c, whole->source,
                      "this joins the values of different nodes, which is not supported; give "
                      "each path a test or a %s of its own",
                      c->logic->advises_flags ? "--field" : "field");
    else
        mux_xp_refuse(
            c, whole->source,
            "this joins the values of different nodes, which is not supported; a test may "
            "read one node's name, attributes and text, and constants");
}

static void find_path(xp_compiler *c, const xp_expr *whole, xp_expr *expr, xp_expr **path) {
    if (expr->op == XP_ID || expr->op == XP_SUM)
        mux_xp_refuse_call(c, expr);
    else if (expr->op == XP_LANG)
        mux_xp_refuse(c, expr->source, "lang() is supported only as a test of its own");
    else if (expr->op == MUX_TERM_COUNT)
        mux_xp_refuse(c, expr->source,
                      "count() can only be compared with a constant, taken modulo one, or be the "
                      "whole of a field");
    else if (expr->type == MUX_TYPE_NODES && !*path)
        *path = expr;
    else if (expr->type == MUX_TYPE_NODES && !mux_str_equal(expr->source, (*path)->source))
        refuse_join(c, whole);
    for (xp_expr *operand = expr->operands; expr->type != MUX_TYPE_NODES && operand;
         operand = operand->next) {
        if (!(operand->uses & XP_USES_OTHERS))
            continue;
        find_path(c, whole, operand, path);
        if (operand->type == MUX_TYPE_NODES && expr == whole && mux_term_is_comparison(expr->op))
            refuse_join(c, whole);
        else if (operand->type == MUX_TYPE_NODES && reads_whole_set(expr->op))
            mux_xp_refuse(c, expr->source,
                          "a test on other nodes is not supported as a string or a number");
    }
}

xp_expr *mux_xp_other_path(xp_compiler *c, xp_expr *expr) {
    xp_expr *path = NULL;
    find_path(c, expr, expr, &path);
    if (expr->uses & XP_USES_NODE)
        refuse_join(c, expr);
    return c->failed ? NULL : path;
}
