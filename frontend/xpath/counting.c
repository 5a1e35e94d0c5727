#include "frontend/xpath/counting.h"
#include "frontend/xpath/order.h"
#include "frontend/xpath/sets.h"

#include <math.h>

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
static void set_range(xp_bound *bound, unsigned op, double limit) {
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

/* Turns a bound on the sum into one on its only quantity. */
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
    if (left->type == XP_BOOLEAN || right->type == XP_BOOLEAN)
        return false;
    if (mux_xp_constant_number(c, right, &limit)) {
        if (!read_sum(c, left, &total))
            return false;
    } else if (!left->uses && right->uses) {
        return read_comparison(c, mux_comparison_mirror(op), right, left, bound);
    } else if (!add(c, &total, left, 1) || !add(c, &total, right, -1)) {
        return false;
    }
    set_range(bound, op, limit);
    return isolate(total, bound);
}

bool mux_xp_bound(xp_compiler *c, xp_expr *test, bool whole_predicate, xp_bound *bound) {
    *bound = (xp_bound){.source = test->source};
    if (xp_is_comparison(test->op))
        return read_comparison(c, test->op, test->operands, test->operands->next, bound);
    if (test->type != XP_NUMBER)
        return false;
    xp_expr position = {XP_POSITION, XP_NUMBER, .uses = XP_USES_POSITION};
    xp_expr zero = {MUX_TERM_NUMBER, .type = XP_NUMBER};
    return whole_predicate ? read_comparison(c, MUX_TERM_EQUAL, &position, test, bound)
                           : read_comparison(c, MUX_TERM_NOT_EQUAL, test, &zero, bound);
}

mux_formula mux_xp_refuse_position(xp_compiler *c, const xp_expr *test) {
    if (test->type == XP_NUMBER && !(test->uses & XP_USES_POSITION))
        return mux_xp_refuse(c, test->source,
                             "a number as a predicate is a position, and must be known when the "
                             "query is compiled; for a test, compare it, as in %.*s > 0",
                             MUX_STR_ARG(test->source));
    return mux_xp_refuse(c, test->source,
                         "position() and last() can be compared only with each other or with a "
                         "constant, or taken modulo a constant");
}

static int64_t clamp(int64_t n, int64_t low, int64_t high) {
    return n < low ? low : n > high ? high : n;
}

static size_t spell_remainders(xp_compiler *c, xp_bound bound, mux_counts *sets) {
    int64_t modulus = bound.modulus;
    int64_t low = clamp(bound.low, 0, modulus), end = clamp(bound.high + 1, low, modulus);
    int64_t first = bound.negated ? end : low;
    int64_t count = bound.negated ? modulus - (end - low) : end - low;
    if (count == modulus) {
        sets[0] = MUX_ANY_COUNT;
        return 1;
    }
    if (count > XP_MOST_CASES) {
        mux_xp_refuse(c, bound.source, "this test allows more than %d remainders", XP_MOST_CASES);
        return 0;
    }
    for (int64_t i = 0; i < count; i++) {
        int64_t remainder = ((first + i - bound.shift) % modulus + modulus) % modulus;
        sets[i] = (mux_counts){(uint32_t)remainder, MUX_UNBOUNDED, (uint32_t)modulus,
                               (uint32_t)remainder};
    }
    return (size_t)count;
}

static size_t spell_range(int64_t low, int64_t high, mux_counts *set) {
    *set =
        xp_range((uint32_t)clamp(low, 0, MUX_UNBOUNDED), (uint32_t)clamp(high, 0, MUX_UNBOUNDED));
    return low <= high && high >= 0 && low < MUX_UNBOUNDED;
}

size_t mux_xp_spell_bound(xp_compiler *c, xp_bound bound, mux_counts sets[XP_MOST_CASES]) {
    if (bound.modulus)
        return spell_remainders(c, bound, sets);
    if (!bound.negated)
        return spell_range(bound.low, bound.high, sets);
    if (bound.low > bound.high)
        return spell_range(0, MUX_UNBOUNDED, sets);
    size_t count = spell_range(0, bound.low - 1, sets);
    return count + spell_range(bound.high + 1, MUX_UNBOUNDED, sets + count);
}

static bool meets(xp_bound bound, int64_t n) {
    n = bound.modulus ? (n + bound.shift) % bound.modulus : n;
    return (n >= bound.low && n <= bound.high) != bound.negated;
}

/* The bound on n + 1, as one on n. */
static xp_bound one_more(xp_bound bound) {
    bound.shift++;
    bound.low -= !bound.modulus;
    bound.high -= !bound.modulus;
    return bound;
}

static mux_formula count_along(xp_compiler *c, mux_axis axis, mux_formula counted, xp_bound bound) {
    mux_counts sets[XP_MOST_CASES];
    /* Of a set and its complement, one is often a single piece. */
    int64_t width = clamp(bound.high + 1, 0, bound.modulus) - clamp(bound.low, 0, bound.modulus);
    bool complement = 2 * width > bound.modulus, negated = bound.negated != complement;
    bound.negated = complement;
    mux_formula holds = MUX_FALSE;
    for (size_t i = 0, count = mux_xp_spell_bound(c, bound, sets); i < count; i++)
        holds = xp_is_any_count(sets[i])
                    ? MUX_TRUE
                    : mux_or(c->logic, holds, mux_count(c->logic, axis, counted, sets[i]));
    return negated ? mux_not(c->logic, holds) : holds;
}

static mux_formula choose(xp_compiler *c, mux_formula test, mux_formula then, mux_formula other) {
    mux_logic *logic = c->logic;
    if (other == MUX_TRUE)
        return mux_implies(logic, test, then);
    return mux_or(logic, mux_and(logic, test, then), mux_and(logic, mux_not(logic, test), other));
}

static mux_formula refuse_count(xp_compiler *c, xp_bound bound) {
    return mux_xp_refuse(c, bound.nodes->source,
                         "count() is supported for one step to children, siblings, ancestors or "
                         "attributes, and up to %d for descendants; other paths can only be tested "
                         "for being empty",
                         XP_MOST_IN_ORDER);
}

static mux_formula count_descendants(xp_compiler *c, mux_formula counted, xp_bound bound) {
    bool is_open = bound.high >= MUX_UNBOUNDED;
    if (bound.modulus || (is_open ? bound.low : bound.high + 1) > XP_MOST_IN_ORDER)
        return refuse_count(c, bound);
    mux_formula enough =
        bound.low > 0 ? mux_xp_has_descendants(c, counted, (uint32_t)bound.low) : MUX_TRUE;
    mux_formula too_many =
        is_open ? MUX_FALSE : mux_xp_has_descendants(c, counted, (uint32_t)bound.high + 1);
    mux_formula within = mux_and(c->logic, enough, mux_not(c->logic, too_many));
    return bound.negated ? mux_not(c->logic, within) : within;
}

static mux_formula count_hop(xp_compiler *c, mux_axis axis, mux_formula counted, xp_bound bound) {
    switch (axis) {
    case MUX_AXIS_ATTRIBUTE:
        c->view |= MUX_ATTRIBUTE;
        return count_along(c, MUX_AXIS_CHILD, counted, bound);
    case MUX_AXIS_FOLLOWING_SIBLING:
        return choose(c, mux_xp_without_attributes(c, MUX_TRUE),
                      count_along(c, axis, counted, bound), meets(bound, 0));
    case MUX_AXIS_CHILD:
    case MUX_AXIS_PRECEDING_SIBLING:
    case MUX_AXIS_ANCESTOR:
        return count_along(c, axis, counted, bound);
    case MUX_AXIS_ANCESTOR_OR_SELF:
        return choose(c, counted, count_along(c, MUX_AXIS_ANCESTOR, counted, one_more(bound)),
                      count_along(c, MUX_AXIS_ANCESTOR, counted, bound));
    case MUX_AXIS_DESCENDANT:
        return count_descendants(c, counted, bound);
    default:
        return refuse_count(c, bound);
    }
}

/* Hops to single nodes may come before the one that is counted, as in count(../a). */
static mux_formula count_route(xp_compiler *c, xp_route route, xp_bound bound) {
    mux_term subject = mux_xp_subject(&route);
    mux_formula rest = MUX_TRUE;
    if (subject.op == MUX_TERM_ATTRIBUTES && subject.name.match == MUX_NAME_WRITTEN)
        rest = mux_xp_exists(c, &subject); /* a node has at most one of them */
    else if (subject.op == MUX_TERM_ATTRIBUTES)
        route.count++;
    size_t lead = 0;
    while (lead < route.count && route.hops[lead].single)
        lead++;
    if (route.head || (route.absolute && route.start != mux_xp_root(c)) || lead + 1 < route.count ||
        (lead < route.count && route.hops[lead].cases.count))
        return refuse_count(c, bound);

    /* Where the lead finds no node the count is 0, so look for what differs from that. */
    bool with_none = meets(bound, 0);
    bound.negated ^= with_none;
    const xp_hop *hop = &route.hops[lead];
    mux_formula differs =
        lead == route.count
            ? (meets(bound, 1) ? rest : MUX_FALSE)
            : count_hop(c, hop->axis,
                        mux_and(c->logic, mux_and(c->logic, hop->test, hop->filter), rest), bound);
    while (lead--)
        differs = mux_xp_hop_to(c, &route.hops[lead], differs);
    if (route.absolute)
        differs = mux_xp_closure(c, MUX_MOVE_PARENT, mux_and(c->logic, route.start, differs));
    return with_none ? mux_not(c->logic, differs) : differs;
}

static mux_formula count_holds(xp_compiler *c, xp_bound bound) {
    bool only_emptiness =
        bound.low > bound.high || bound.high < 1 || (bound.low <= 1 && bound.high >= MUX_UNBOUNDED);
    if (!bound.modulus && only_emptiness)
        return choose(c, mux_xp_some(c, bound.nodes, NULL), meets(bound, 1), meets(bound, 0));
    return count_route(c, mux_xp_merge_union(c, *mux_xp_route(c, bound.nodes)), bound);
}

mux_formula mux_xp_bound_holds(xp_compiler *c, xp_bound bound, const xp_place *place) {
    if (bound.quantity == XP_COUNT)
        return count_holds(c, bound);
    if (!place)
        return mux_xp_refuse(c, bound.source, "a position is not supported here");
    if (place->alone)
        return meets(bound, bound.quantity == XP_SIZE);
    if (bound.quantity == XP_SIZE)
        return mux_some(c->logic, MUX_MOVE_PARENT,
                        count_along(c, MUX_AXIS_CHILD, place->counted, bound));
    mux_axis axis =
        bound.quantity == XP_BEFORE ? MUX_AXIS_PRECEDING_SIBLING : MUX_AXIS_FOLLOWING_SIBLING;
    return count_along(c, axis, place->counted, bound);
}
