#include "ir/path/positions.h"

#include "ir/path/bounds.h"
#include "ir/path/predicates.h"

static const xp_case any_case = {{0, MUX_UNBOUNDED, 1, 0}, {0, MUX_UNBOUNDED, 1, 0}, MUX_TRUE};

/* The set least, least + step, ... up to most; false if it is empty. A `most` past the largest
 * count means no end. */
static bool progression(uint64_t least, uint64_t most, uint64_t step, mux_counts *counts) {
    if (least > most || least >= MUX_UNBOUNDED)
        return false;
    most = most < MUX_UNBOUNDED ? most : MUX_UNBOUNDED;
    if (step > most - least)
        *counts = xp_range((uint32_t)least, (uint32_t)least);
    else
        *counts =
            (mux_counts){(uint32_t)least, (uint32_t)most, (uint32_t)step, (uint32_t)(least % step)};
    return true;
}

/* Euclid's algorithm, extended: a * *inverse = gcd, modulo b. */
static int64_t gcd(int64_t a, int64_t b, int64_t *inverse) {
    int64_t next = 0;
    *inverse = 1;
    while (b) {
        int64_t quotient = a / b, rest = a % b, factor = *inverse - quotient * next;
        a = b;
        b = rest;
        *inverse = next;
        next = factor;
    }
    return a;
}

static uint64_t residue(int64_t n, int64_t modulus) {
    return (uint64_t)((n % modulus + modulus) % modulus);
}

/* By the Chinese remainder theorem. Both sets must start at a member. */
static bool intersect(mux_counts a, mux_counts b, mux_counts *both) {
    if (a.least < b.least)
        return intersect(b, a, both);
    int64_t inverse, common = gcd(a.modulus, b.modulus, &inverse);
    int64_t gap = (int64_t)b.least - a.least, period = b.modulus / common;
    if (gap % common)
        return false;
    uint64_t steps = residue(gap / common, period) * residue(inverse, period) % (uint64_t)period;
    return progression(a.least + steps * a.modulus, a.most < b.most ? a.most : b.most,
                       a.modulus * (uint64_t)period, both);
}

static void add_case(xp_compiler *c, xp_cases *cases, xp_case way) {
    if (way.holds == MUX_FALSE)
        return;
    for (xp_case *known = cases->items; known != cases->items + cases->count; known++) {
        if (!memcmp(&known->before, &way.before, sizeof way.before) &&
            !memcmp(&known->after, &way.after, sizeof way.after)) {
            known->holds = mux_or(c->logic, known->holds, way.holds);
            return;
        }
    }
    if (cases->count == XP_MOST_CASES)
        mux_xp_give_up(c);
    else if (cases->items)
        cases->items[cases->count++] = way;
}

static xp_cases no_cases(xp_compiler *c) {
    return (xp_cases){MUX_NEW(&c->arena, xp_case, XP_MOST_CASES), 0};
}

static xp_cases both(xp_compiler *c, xp_cases left, xp_cases right) {
    xp_cases cases = no_cases(c);
    for (size_t i = 0; i < left.count * right.count; i++) {
        xp_case a = left.items[i / right.count], b = right.items[i % right.count];
        xp_case way = {.holds = mux_and(c->logic, a.holds, b.holds)};
        if (intersect(a.before, b.before, &way.before) && intersect(a.after, b.after, &way.after))
            add_case(c, &cases, way);
    }
    return cases;
}

static xp_cases cases_of_bound(xp_compiler *c, xp_expr *test, bool whole_predicate, bool negated) {
    xp_cases cases = no_cases(c);
    xp_bound bound;
    if (!mux_xp_bound(c, test, whole_predicate, &bound) || bound.quantity == XP_COUNT ||
        bound.quantity == XP_SIZE) {
        mux_xp_give_up(c);
        return cases;
    }
    bound.negated ^= negated;
    mux_counts sets[XP_MOST_CASES];
    for (size_t i = 0, count = mux_xp_sets_of_bound(c, bound, sets); i < count; i++) {
        xp_case way = any_case;
        *(bound.quantity == XP_BEFORE ? &way.before : &way.after) = sets[i];
        add_case(c, &cases, way);
    }
    return cases;
}

static xp_cases cases_of(xp_compiler *c, xp_expr *test, bool negated) {
    if (!(test->uses & XP_USES_POSITION)) {
        xp_cases cases = no_cases(c);
        xp_case way = any_case;
        way.holds = mux_xp_truth(c, test, NULL);
        way.holds = negated ? mux_not(c->logic, way.holds) : way.holds;
        add_case(c, &cases, way);
        return cases;
    }
    if (test->op == MUX_TERM_NOT || test->op == MUX_TERM_TO_BOOLEAN)
        return cases_of(c, test->operands, negated != (test->op == MUX_TERM_NOT));
    if (test->op != MUX_TERM_AND && test->op != MUX_TERM_OR)
        return cases_of_bound(c, test, false, negated);
    xp_cases cases = cases_of(c, test->operands, negated);
    for (xp_expr *operand = test->operands->next; operand; operand = operand->next) {
        xp_cases more = cases_of(c, operand, negated);
        if ((test->op == MUX_TERM_AND) != negated)
            cases = both(c, cases, more);
        else
            for (size_t i = 0; i < more.count; i++)
                add_case(c, &cases, more.items[i]);
    }
    return cases;
}

xp_cases mux_xp_cases(xp_compiler *c, xp_expr *predicate) {
    if (predicate->type == MUX_TYPE_ANY || predicate->may_fail) {
        mux_xp_give_up(c);
        return no_cases(c);
    }
    return predicate->type == MUX_TYPE_NUMBER ? cases_of_bound(c, predicate, true, false)
                                              : cases_of(c, predicate, false);
}

/* In a list that is cut off after `most`, the number after a node is the lesser of that in the
 * whole list and most - before. Each of the two makes a case. */
static void add_cut_off(xp_compiler *c, xp_cases *cases, xp_case way, uint32_t most) {
    mux_counts after = way.after, before = way.before;
    if (after.least > most)
        return;
    if (intersect(before, xp_range(0, most - after.least), &way.before))
        add_case(c, cases, way);
    way.after.most = MUX_UNBOUNDED;
    if (intersect(before, xp_range(after.most < most ? most - after.most : 0, most - after.least),
                  &way.before))
        add_case(c, cases, way);
}

bool mux_xp_compose(xp_compiler *c, mux_counts kept, xp_cases *cases) {
    xp_cases whole = no_cases(c);
    for (size_t i = 0; i < cases->count; i++) {
        xp_case way = cases->items[i];
        uint64_t step = kept.modulus, most = kept.least + way.before.most * step;
        bool from_end = !xp_is_any_count(way.after), cut_off = kept.most != MUX_UNBOUNDED;
        if (from_end && (step > 1 || (cut_off && way.after.modulus > 1)))
            return false;
        if (!progression(kept.least + way.before.least * step, most < kept.most ? most : kept.most,
                         way.before.modulus * step, &way.before))
            continue;
        if (from_end && cut_off)
            add_cut_off(c, &whole, way, kept.most);
        else
            add_case(c, &whole, way);
    }
    *cases = whole;
    return true;
}

mux_counts mux_xp_places(mux_counts passed) {
    mux_counts places = xp_range(1, 0);
    progression(passed.least + UINT64_C(1), passed.most + UINT64_C(1), passed.modulus, &places);
    return places;
}

bool mux_xp_pick(xp_compiler *c, xp_expr *predicates, mux_pick *pick) {
    xp_case kept = any_case;
    for (xp_expr *predicate = predicates; predicate; predicate = predicate->next) {
        if (!xp_is_positional(predicate) || !xp_is_any_count(kept.after))
            return false;
        xp_cases cases = mux_xp_cases(c, predicate);
        if (!mux_xp_compose(c, kept.before, &cases) || cases.count > 1)
            return false;
        kept = cases.count ? cases.items[0] : (xp_case){xp_range(1, 0), any_case.after, MUX_TRUE};
        if (kept.holds != MUX_TRUE)
            return false;
    }
    pick->from_end = !xp_is_any_count(kept.after);
    pick->places = mux_xp_places(pick->from_end ? kept.after : kept.before);
    return !pick->from_end || xp_is_any_count(kept.before);
}
