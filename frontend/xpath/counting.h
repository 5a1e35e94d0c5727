/* Tests on position(), last() and count(), as sets of numbers. */
#pragma once

#include "frontend/xpath/compiler.h"

typedef enum xp_quantity {
    XP_BEFORE, /* position() - 1 */
    XP_AFTER,  /* last() - position() */
    XP_SIZE,   /* last() */
    XP_COUNT   /* count(nodes) */
} xp_quantity;

/* The quantity, or if there is a modulus (quantity + shift) mod modulus, lies in [low, high]. */
typedef struct xp_bound {
    xp_quantity quantity;
    xp_expr *nodes;
    int64_t low, high, modulus, shift;
    bool negated;
    mux_str source;
} xp_bound;

/* counting.c. Reads a comparison, or a number as a boolean or as a whole predicate. False if it is
 * no test of one quantity against a constant. */
bool mux_xp_bound(xp_compiler *c, xp_expr *test, bool whole_predicate, xp_bound *bound);
mux_formula mux_xp_refuse_position(xp_compiler *c, const xp_expr *test);

/* The numbers that meet the bound, as a union of sets. */
size_t mux_xp_spell_bound(xp_compiler *c, xp_bound bound, mux_counts sets[XP_MOST_CASES]);
mux_formula mux_xp_bound_holds(xp_compiler *c, xp_bound bound, const xp_place *place);

/* positions.c. The ways to pass a predicate on a list of nodes. */
xp_cases mux_xp_cases(xp_compiler *c, xp_expr *predicate);

/* Restates cases on the part of a list that `kept` leaves as cases on the whole list. */
bool mux_xp_compose(xp_compiler *c, mux_counts kept, xp_cases *cases);

/* The places, from 1, of the nodes that have so many before them. */
mux_counts mux_xp_places(mux_counts passed);

/* The pick that positional predicates amount to, from the first of them on. */
bool mux_xp_pick(xp_compiler *c, xp_expr *predicates, mux_pick *pick);

static inline bool xp_is_any_count(mux_counts counts) {
    return counts.least == 0 && counts.most == MUX_UNBOUNDED && counts.modulus == 1;
}

static inline mux_counts xp_range(uint32_t least, uint32_t most) {
    return (mux_counts){least, most, 1, 0};
}
