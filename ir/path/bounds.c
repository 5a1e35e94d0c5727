#include "ir/path/bounds.h"

#include <math.h>

#include "ir/path/values.h"

/* Above any count, and low enough that sums of such numbers are exact in a double. */
#define HUGE_COUNT (INT64_C(1) << 40)

/* A sum of quantities and a constant, perhaps taken modulo something. */
typedef struct sum {
    int64_t position, last, count, constant, modulus;
    xp_expr *nodes;
} sum;

static bool whole_number(xp_compiler *c, const xp_expr *expr, int64_t *whole) {
    double number;
    if (!mux_xp_constant_number(c, expr, &number) || number != floor(number) ||
        fabs(number) >= (double)HUGE_COUNT)
        return false;
    *whole = (int64_t)number;
    return true;
}

static bool add(xp_compiler *c, sum *total, xp_expr *expr, int sign) {
    int64_t whole;
    if (whole_number(c, expr, &whole)) {
        total->constant += sign * whole;
        return llabs(total->constant) < HUGE_COUNT;
    }
    switch (expr->op) {
    case XP_POSITION:
        total->position += sign;
        return true;
    case XP_LAST:
        total->last += sign;
        return true;
    case MUX_TERM_COUNT:
        if (total->nodes)
            return false;
        total->nodes = expr->operands;
        total->count = sign;
        return true;
    case MUX_TERM_NEGATE:
    case MUX_TERM_TO_NUMBER:
        return add(c, total, expr->operands, expr->op == MUX_TERM_NEGATE ? -sign : sign);
    case XP_ARITHMETIC:
        for (xp_expr *term = expr->operands; term; term = term->next) {
            bool adds = term == expr->operands || term->joiner == MUX_TERM_ADD;
            if ((!adds && term->joiner != MUX_TERM_SUBTRACT) ||
                !add(c, total, term, adds ? sign : -sign))
                return false;
        }
        return true;
    default:
        return false;
    }
}

static bool read_sum(xp_compiler *c, xp_expr *expr, sum *total) {
    xp_expr *divisor = expr->op == XP_ARITHMETIC ? expr->operands->next : NULL;
    if (!divisor || divisor->joiner != MUX_TERM_MODULO || divisor->next)
        return add(c, total, expr, 1);
    if (!whole_number(c, divisor, &total->modulus))
        return false;
    total->modulus = llabs(total->modulus);
    return total->modulus && total->modulus < MUX_UNBOUNDED && add(c, total, expr->operands, 1);
}

/* The whole numbers n with `n op limit`. */
static void bound_by_limit(xp_bound *bound, unsigned op, double limit) {
    bound->negated = op == MUX_TERM_NOT_EQUAL;
    if (isnan(limit)) {
        bound->low = 1;
        bound->high = 0;
        return;
    }
    limit = fmin(fmax(limit, -4.0 * HUGE_COUNT), 4.0 * HUGE_COUNT);
    bound->low = op == MUX_TERM_LESS || op == MUX_TERM_LESS_EQUAL ? -8 * HUGE_COUNT
                 : op == MUX_TERM_GREATER                         ? (int64_t)floor(limit) + 1
                                                                  : (int64_t)ceil(limit);
    bound->high = op == MUX_TERM_GREATER || op == MUX_TERM_GREATER_EQUAL ? 8 * HUGE_COUNT
                  : op == MUX_TERM_LESS                                  ? (int64_t)ceil(limit) - 1
                                                                         : (int64_t)floor(limit);
}

/* Turns a bound on the sum into one on its only quantity: last() - position() + 1 <= 3 becomes
 * XP_AFTER <= 2. */
static bool isolate(sum total, xp_bound *bound) {
    int64_t factor = total.count;
    bound->quantity = XP_COUNT;
    bound->nodes = total.nodes;
    if (total.nodes) {
        if (total.position || total.last)
            return false;
    } else if (!total.last) {
        bound->quantity = XP_BEFORE;
        factor = total.position;
        total.constant += factor;
    } else {
        if (total.position && total.position != -total.last)
            return false;
        bound->quantity = total.position ? XP_AFTER : XP_SIZE;
        factor = total.last;
    }
    bound->modulus = total.modulus;
    bound->shift = total.constant;
    if (total.modulus) /* of a sum that is never negative */
        return factor == 1 && total.constant + (bound->quantity == XP_SIZE) >= 0;
    int64_t low = bound->low - total.constant, high = bound->high - total.constant;
    if (!factor) {
        bound->negated ^= low <= 0 && high >= 0;
        bound->low = 1;
        bound->high = 0;
        return true;
    }
    bound->low = factor > 0 ? low : -high;
    bound->high = factor > 0 ? high : -low;
    return llabs(factor) == 1;
}

static bool read_comparison(xp_compiler *c, unsigned op, xp_expr *left, xp_expr *right,
                            xp_bound *bound) {
    sum total = {0};
    double limit = 0;
    if (left->type == MUX_TYPE_BOOLEAN || right->type == MUX_TYPE_BOOLEAN)
        return false;
    if (mux_xp_constant_number(c, right, &limit)) {
        if (!read_sum(c, left, &total))
            return false;
    } else if (!left->uses && right->uses) {
        return read_comparison(c, mux_comparison_mirror(op), right, left, bound);
    } else if (!add(c, &total, left, 1) || !add(c, &total, right, -1)) {
        return false;
    }
    bound_by_limit(bound, op, limit);
    return isolate(total, bound);
}

bool mux_xp_bound(xp_compiler *c, xp_expr *test, bool whole_predicate, xp_bound *bound) {
    *bound = (xp_bound){0};
    if (mux_term_is_comparison(test->op))
        return read_comparison(c, test->op, test->operands, test->operands->next, bound);
    if (test->type != MUX_TYPE_NUMBER)
        return false;
    xp_expr position = {XP_POSITION, MUX_TYPE_NUMBER, .uses = XP_USES_POSITION};
    xp_expr zero = {MUX_TERM_NUMBER, .type = MUX_TYPE_NUMBER};
    return whole_predicate ? read_comparison(c, MUX_TERM_EQUAL, &position, test, bound)
                           : read_comparison(c, MUX_TERM_NOT_EQUAL, test, &zero, bound);
}

static size_t sets_of_remainders(xp_compiler *c, xp_bound bound, mux_counts *sets) {
    int64_t modulus = bound.modulus;
    int64_t low = xp_clamp(bound.low, 0, modulus), end = xp_clamp(bound.high + 1, low, modulus);
    int64_t first = bound.negated ? end : low;
    int64_t count = bound.negated ? modulus - (end - low) : end - low;
    if (count == modulus) {
        sets[0] = MUX_ANY_COUNT;
        return 1;
    }
    if (count > XP_MOST_CASES) {
        mux_xp_give_up(c);
        return 0;
    }
    for (int64_t i = 0; i < count; i++) {
        int64_t remainder = ((first + i - bound.shift) % modulus + modulus) % modulus;
        sets[i] = (mux_counts){(uint32_t)remainder, MUX_UNBOUNDED, (uint32_t)modulus,
                               (uint32_t)remainder};
    }
    return (size_t)count;
}

/* Returns how many sets that makes: 0 if the range is empty, else 1. */
static size_t set_of_range(int64_t low, int64_t high, mux_counts *set) {
    *set = xp_range((uint32_t)xp_clamp(low, 0, MUX_UNBOUNDED),
                    (uint32_t)xp_clamp(high, 0, MUX_UNBOUNDED));
    return low <= high && high >= 0 && low < MUX_UNBOUNDED;
}

size_t mux_xp_sets_of_bound(xp_compiler *c, xp_bound bound, mux_counts sets[XP_MOST_CASES]) {
    if (bound.modulus)
        return sets_of_remainders(c, bound, sets);
    if (!bound.negated)
        return set_of_range(bound.low, bound.high, sets);
    if (bound.low > bound.high)
        return set_of_range(0, MUX_UNBOUNDED, sets);
    size_t count = set_of_range(0, bound.low - 1, sets);
    return count + set_of_range(bound.high + 1, MUX_UNBOUNDED, sets + count);
}

bool mux_xp_meets(xp_bound bound, int64_t n) {
    n = bound.modulus ? (n + bound.shift) % bound.modulus : n;
    return (n >= bound.low && n <= bound.high) != bound.negated;
}
