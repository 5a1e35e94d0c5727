#include "ir/path/predicates.h"

#include "ir/path/counting.h"
#include "ir/path/expressions.h"
#include "ir/path/guards.h"
#include "ir/path/paths.h"
#include "ir/path/routes.h"
#include "ir/path/values.h"

/* Booleans compare as 0 and 1. */
static mux_formula compare_truths(xp_compiler *c, xp_expr *test, const xp_place *place) {
    mux_logic *logic = c->logic;
    mux_formula left = mux_xp_truth(c, test->operands, place);
    mux_formula right = mux_xp_truth(c, test->operands->next, place), holds = MUX_FALSE;
    for (int value = 0; value <= 1; value++) {
        mux_formula other =
            mux_or(logic, mux_numbers_compare(test->op, value, 1) ? right : MUX_FALSE,
                   mux_numbers_compare(test->op, value, 0) ? mux_not(logic, right) : MUX_FALSE);
        holds = mux_or(logic, holds, mux_and(logic, value ? left : mux_not(logic, left), other));
    }
    return holds;
}

static bool compares_as_truth(unsigned op, const xp_expr *one, const xp_expr *other) {
    return one->type == MUX_TYPE_BOOLEAN &&
           (op == MUX_TERM_EQUAL || op == MUX_TERM_NOT_EQUAL || other->type == MUX_TYPE_BOOLEAN ||
            other->type == MUX_TYPE_NODES);
}

static mux_formula count_holds(xp_compiler *c, xp_bound bound) {
    bool only_emptiness =
        bound.low > bound.high || bound.high < 1 || (bound.low <= 1 && bound.high >= MUX_UNBOUNDED);
    if (!bound.modulus && only_emptiness)
        return mux_xp_choose(c, mux_xp_some(c, bound.nodes, NULL), mux_xp_meets(bound, 1),
                             mux_xp_meets(bound, 0));
    return mux_xp_count_holds(c, mux_xp_merge_union(c, *mux_xp_route(c, bound.nodes)), bound);
}

static mux_formula bound_holds(xp_compiler *c, xp_bound bound, const xp_place *place) {
    return bound.quantity == XP_COUNT ? count_holds(c, bound)
                                      : mux_xp_position_holds(c, bound, place);
}

/* A test that is neither a connective nor a comparison of nodes with a constant. */
static mux_formula value_truth(xp_compiler *c, xp_expr *expr, const xp_place *place) {
    xp_bound bound;
    if (!(expr->uses & (XP_USES_OTHERS | XP_USES_POSITION)))
        return mux_xp_test(c, expr, NULL);
    if (mux_xp_bound(c, expr, false, &bound))
        return bound_holds(c, bound, place);
    if (expr->uses & XP_USES_POSITION)
        return mux_xp_give_up(c);
    xp_expr *path = mux_xp_sole_path(c, expr);
    return path ? mux_xp_first(c, path, expr) : mux_xp_give_up(c);
}

static mux_formula comparison(xp_compiler *c, xp_expr *test, const xp_place *place) {
    xp_expr *left = test->operands, *right = left->next;
    if (compares_as_truth(test->op, left, right) || compares_as_truth(test->op, right, left))
        return compare_truths(c, test, place);
    xp_expr *varying = !right->uses ? left : !left->uses ? right : NULL;
    if (varying && varying->type == MUX_TYPE_NODES && (varying->uses & XP_USES_OTHERS))
        return mux_xp_some(c, varying, test);
    return value_truth(c, test, place);
}

enum {
    MANY_CONSTANTS = 8
};

/* The x of `x = literal` or `contains(x, literal)`, if a value test can say that; else NULL. */
static xp_expr *tested_against_literal(const xp_expr *test) {
    if ((test->op != MUX_TERM_EQUAL && test->op != MUX_TERM_CONTAINS) || test->may_fail ||
        (test->uses & (XP_USES_LATER | XP_USES_POSITION)))
        return NULL;
    xp_expr *x = test->operands;
    bool is_literal = x->next->op == MUX_TERM_STRING || x->next->op == MUX_TERM_NUMBER;
    return is_literal && x->uses && (x->type == MUX_TYPE_NODES || x->type == MUX_TYPE_STRING)
               ? x
               : NULL;
}

static bool bounds_by_number(const xp_expr *test, unsigned open, unsigned closed) {
    return (test->op == open || test->op == closed) && test->operands->type == MUX_TYPE_NODES &&
           test->operands->next->type == MUX_TYPE_NUMBER && !test->operands->next->uses;
}

/* The x of `x >= low and x <= high`, if it is the node itself or its attributes; else NULL. */
static const xp_expr *tested_against_range(const xp_expr *test) {
    if (test->op != MUX_TERM_AND || test->may_fail ||
        (test->uses & (XP_USES_LATER | XP_USES_POSITION | XP_USES_OTHERS)))
        return NULL;
    const xp_expr *low = test->operands, *high = low->next;
    return high && !high->next && bounds_by_number(low, MUX_TERM_GREATER, MUX_TERM_GREATER_EQUAL) &&
                   bounds_by_number(high, MUX_TERM_LESS, MUX_TERM_LESS_EQUAL) &&
                   mux_str_equal(low->operands->source, high->operands->source)
               ? low->operands
               : NULL;
}

static size_t count_ranges(const xp_expr *first) {
    const xp_expr *x = tested_against_range(first), *other;
    size_t count = 0;
    for (const xp_expr *test = first; x && test && (other = tested_against_range(test)) &&
                                      mux_str_equal(other->source, x->source);
         test = test->next)
        count++;
    return count;
}

/* How many tests from `first` on differ only in their literals. */
static size_t count_alike(const xp_expr *first) {
    if (first->op == MUX_TERM_AND)
        return count_ranges(first);
    const xp_expr *x = tested_against_literal(first), *other;
    size_t count = 0;
    for (const xp_expr *test = first; x && test && (other = tested_against_literal(test));
         test = test->next, count++)
        if (test->op != first->op || other->next->op != x->next->op ||
            !mux_str_equal(other->source, x->source))
            break;
    return count;
}

/* Their disjunction as one value test, which the runtime answers with one look-up. False if no
 * formula can say it. */
static bool join_alike(xp_compiler *c, xp_expr *first, size_t count, mux_formula *holds) {
    xp_expr *tests = MUX_NEW(&c->arena, xp_expr, count), *x = first->operands;
    if (!tests)
        return false;
    const xp_expr *test = first;
    for (size_t i = 0; i < count; i++, test = test->next) {
        tests[i] = *test;
        tests[i].joiner = MUX_TERM_OR;
        tests[i].next = i + 1 < count ? &tests[i + 1] : NULL;
    }
    xp_expr chain = {MUX_TERM_OR, MUX_TYPE_BOOLEAN, first->uses, .operands = tests};
    bool outer = mux_xp_attempt(c);
    if (!(first->uses & XP_USES_OTHERS))
        *holds = mux_xp_test(c, &chain, NULL);
    else if (first->op == MUX_TERM_EQUAL && x->type == MUX_TYPE_NODES)
        *holds = mux_xp_some(c, x, &chain);
    else
        *holds = (x = mux_xp_sole_path(c, first)) ? mux_xp_first(c, x, &chain) : mux_xp_give_up(c);
    return mux_xp_succeeded(c, outer);
}

static mux_formula connective(xp_compiler *c, xp_expr *chain, const xp_place *place) {
    bool all = chain->op == MUX_TERM_AND;
    mux_formula holds = all ? MUX_TRUE : MUX_FALSE;
    for (xp_expr *operand = chain->operands; operand;) {
        size_t alike = all ? 0 : count_alike(operand), count = alike ? alike : 1;
        mux_formula joined = MUX_FALSE;
        bool is_joined = count >= MANY_CONSTANTS && join_alike(c, operand, count, &joined);
        for (size_t i = 0; i < count; i++, operand = operand->next)
            holds = (all ? mux_and : mux_or)(c->logic, holds,
                                             is_joined ? joined : mux_xp_truth(c, operand, place));
    }
    return holds;
}

static mux_formula regular_truth(xp_compiler *c, xp_expr *expr, const xp_place *place) {
    if (expr->op == MUX_TERM_AND || expr->op == MUX_TERM_OR)
        return connective(c, expr, place);
    if (expr->op == MUX_TERM_NOT || expr->op == MUX_TERM_TO_BOOLEAN) {
        mux_formula holds = mux_xp_truth(c, expr->operands, place);
        return expr->op == MUX_TERM_NOT ? mux_not(c->logic, holds) : holds;
    }
    /* The automaton might test a node that XPath never visits, and raise an error there. */
    if (expr->may_fail || (expr->uses & XP_USES_LATER))
        return mux_xp_give_up(c);
    if (expr->type == MUX_TYPE_NODES)
        return mux_xp_some(c, expr, NULL);
    if (expr->op == XP_LANG)
        return mux_xp_lang(c, expr);
    return mux_term_is_comparison(expr->op) ? comparison(c, expr, place)
                                            : value_truth(c, expr, place);
}

mux_formula mux_xp_truth(xp_compiler *c, xp_expr *expr, const xp_place *place) {
    if (expr->uses & XP_USES_POSITION)
        return regular_truth(c, expr, place);
    if (expr->has_truth)
        return expr->truth;
    bool outer = mux_xp_attempt(c);
    expr->truth = regular_truth(c, expr, NULL);
    expr->is_irregular = !mux_xp_succeeded(c, outer);
    if (expr->is_irregular) {
        mux_formula guard = mux_xp_guard(c, expr);
        expr->truth = mux_and(c->logic, guard,
                              mux_xp_as_test(c, expr, mux_xp_lower(c, expr, XP_VALUES | XP_FIRST)));
    }
    expr->has_truth = true;
    return expr->truth;
}

mux_formula mux_xp_predicate(xp_compiler *c, xp_expr *predicate, const xp_place *place) {
    xp_bound bound;
    if (predicate->type == MUX_TYPE_ANY || (predicate->may_fail && xp_is_positional(predicate)))
        return mux_xp_give_up(c);
    if (predicate->type != MUX_TYPE_NUMBER)
        return mux_xp_truth(c, predicate, place);
    return mux_xp_bound(c, predicate, true, &bound) ? bound_holds(c, bound, place)
                                                    : mux_xp_give_up(c);
}
