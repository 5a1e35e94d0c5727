/* Tests on position(), last() and count(), as sets of numbers. */
#pragma once

#include "ir/path/hop.h"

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
} xp_bound;

/* Reads a comparison or a number. A number tests the position if it is a whole predicate, and is a
 * Boolean otherwise. False unless it tests one quantity against a constant. */
bool mux_xp_bound(xp_compiler *c, xp_expr *test, bool whole_predicate, xp_bound *bound);

/* The numbers that meet the bound, as a union of sets. */
size_t mux_xp_sets_of_bound(xp_compiler *c, xp_bound bound, mux_counts sets[XP_MOST_CASES]);

bool mux_xp_meets(xp_bound bound, int64_t n);

static inline int64_t xp_clamp(int64_t n, int64_t low, int64_t high) {
    return n < low ? low : n > high ? high : n;
}
