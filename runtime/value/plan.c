/* Checks a value test, and works out what can be known of it without a document. */
#include "runtime/value/constants.h"

static bool is_node_set(const mux_term *term) {
    return term->op == MUX_TERM_SELF || term->op == MUX_TERM_ATTRIBUTES;
}

static bool takes_node_set(mux_term_op op) {
    return op == MUX_TERM_COUNT || op == MUX_TERM_NAME || op == MUX_TERM_LOCAL_NAME ||
           op == MUX_TERM_NAMESPACE_URI;
}

static bool has_right_arity(const mux_term *term) {
    static const struct {
        uint32_t least, most;
    } arities[] = {
#define X(op, spelling, least, most) {least, (uint32_t)(most)},
        MUX_TERM_OPS(X)
#undef X
    };
    return (size_t)term->op < MUX_COUNT_OF(arities) && term->operands >= arities[term->op].least &&
           term->operands <= arities[term->op].most;
}

/* In postfix order a term's last operand ends just before it, and each other operand just before
 * the start of the next. */
static bool plan_term(mux_tester *tester, size_t index) {
    const mux_term *term = &tester->terms[index];
    mux_term_plan *plan = &tester->plans[index];
    *plan =
        (mux_term_plan){.first = index, .user = tester->count, .is_constant = !is_node_set(term)};
    if (!has_right_arity(term))
        return false;
    for (uint32_t i = 0; i < term->operands; i++) {
        if (plan->first == 0 || (takes_node_set(term->op) && !is_node_set(term - 1)))
            return false;
        mux_term_plan *operand = &tester->plans[plan->first - 1];
        operand->user = index;
        plan->is_constant &= operand->is_constant;
        plan->first = operand->first;
    }
    return true;
}

static bool compile_pattern(mux_tester *tester, size_t index, mux_error *error) {
    const mux_term *term = &tester->terms[index], *pattern = term - (term->operands - 1);
    if (pattern->op != MUX_TERM_STRING || term[-1].op != MUX_TERM_STRING)
        return true;
    mux_str flags = term->operands == 3 ? term[-1].text : mux_str_of("");
    tester->plans[index].pattern = mux_pattern_new(pattern->text, flags, error);
    return tester->plans[index].pattern;
}

static bool plan_terms(mux_tester *tester, mux_error *error) {
    size_t count = tester->count, planned = 0;
    while (planned < count && plan_term(tester, planned))
        planned++;
    if (planned < count || count == 0 || tester->plans[count - 1].first != 0)
        return mux_fail(error, MUX_ERROR_INTERNAL, "a value test is not well formed");
    return true;
}

static size_t find_subject(const mux_tester *tester) {
    size_t subject = 0;
    for (size_t i = 0; i < tester->count; i++) {
        if (takes_node_set(tester->terms[i].op))
            return 0;
        if (!is_node_set(&tester->terms[i]))
            continue;
        if (subject || !mux_is_one_node(&tester->terms[i]))
            return 0;
        subject = i + 1;
    }
    return subject;
}

static bool plan_test(mux_tester *tester, mux_error *error) {
    size_t count = tester->count;
    tester->subject = find_subject(tester);
    for (size_t i = 0; i < count; i++) {
        const mux_term_plan *plan = &tester->plans[i];
        bool is_last = i + 1 == count;
        if (plan->is_constant && (is_last || !tester->plans[plan->user].is_constant))
            tester->plans[plan->first].constant_end = i + 1;
        mux_term_op op = tester->terms[i].op;
        tester->reads_attributes |= op == MUX_TERM_ATTRIBUTES;
        tester->reads_value |=
            op == MUX_TERM_SELF &&
            (is_last ? tester->constants != NULL : !takes_node_set(tester->terms[plan->user].op));
        if (op == MUX_TERM_MATCHES && !compile_pattern(tester, i, error))
            return false;
    }
    return true;
}

static mux_tester *new_tester(const mux_value_test *test, bool only_filters, mux_error *error) {
    mux_tester *tester = calloc(1, sizeof *tester + test->count * sizeof tester->plans[0]);
    if (!tester) {
        mux_fail_memory(error);
        return NULL;
    }
    tester->terms = test->terms;
    tester->count = test->count;
    bool ok = plan_terms(tester, error) &&
              (!only_filters || mux_find_constants(tester) || mux_fail_memory(error));
    if (ok && (!tester->constants || plan_terms(tester, error)) && plan_test(tester, error))
        return tester;
    mux_tester_free(tester);
    return NULL;
}

mux_tester *mux_tester_new(const mux_value_test *test, mux_error *error) {
    return new_tester(test, false, error);
}

mux_tester *mux_tester_for_filtering(const mux_value_test *test, mux_error *error) {
    return new_tester(test, true, error);
}

void mux_tester_free(mux_tester *tester) {
    for (size_t i = 0; tester && i < tester->count; i++)
        mux_pattern_free(tester->plans[i].pattern);
    mux_constants_free(tester ? tester->constants : NULL);
    free(tester);
}
