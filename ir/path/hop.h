/* A lowered path. A hop is a step whose node test and predicates have become formulas, and a route
 * is a list of hops. */
#pragma once

#include "ir/path/compiler.h"

static inline bool xp_is_any_count(mux_counts counts) {
    return counts.least == 0 && counts.most == MUX_UNBOUNDED && counts.modulus == 1;
}

static inline mux_counts xp_range(uint32_t least, uint32_t most) {
    return (mux_counts){least, most, 1, 0};
}

/* One way to pass a predicate: the numbers of nodes before and after this one in its list, and a
 * test on it. [position() < 3 or @a] has two: before in 0..1, and `holds` = @a. */
typedef struct xp_case {
    mux_counts before, after;
    mux_formula holds;
} xp_case;

typedef struct xp_cases {
    xp_case *items;
    size_t count;
} xp_cases;

typedef struct xp_machine xp_machine;

typedef struct xp_hop {
    mux_axis axis;
    mux_name_test name;
    mux_formula test, filter; /* the name, and all predicates that depend on the node alone */

    /* Except among children, a position depends on where the hop started. If there are cases, the
     * number of `counted` nodes between the start and the end must be in the `before` of one. */
    xp_cases cases;
    mux_formula counted;
    bool from_end;             /* a descendant axis is taken backwards */
    const xp_machine *machine; /* if not NULL, it takes the place of the cases */

    bool single; /* it reaches at most one node */
} xp_hop;

static inline xp_hop xp_hop_into(mux_axis axis, mux_formula test) {
    return (xp_hop){axis, {.kinds = MUX_VIEW_ALL}, test, .filter = MUX_TRUE};
}

/* The nodes that pass the hop's node test and filter. */
static inline mux_formula xp_passes(xp_compiler *c, const xp_hop *hop) {
    return mux_and(c->logic, hop->test, hop->filter);
}

/* Whether two nodes on this axis of one node may lie one inside the other. */
static inline bool xp_may_nest(mux_axis axis) {
    return mux_axis_descends(axis) || mux_axis_climbs(axis) || axis == MUX_AXIS_FOLLOWING ||
           axis == MUX_AXIS_PRECEDING;
}

static inline uint32_t xp_kinds_on(mux_axis axis) {
    switch (axis) {
    case MUX_AXIS_ATTRIBUTE:
        return MUX_ATTRIBUTE;
    case MUX_AXIS_SELF:
    case MUX_AXIS_DESCENDANT_OR_SELF:
    case MUX_AXIS_ANCESTOR_OR_SELF:
        return MUX_VIEW_ALL;
    case MUX_AXIS_PARENT:
    case MUX_AXIS_ANCESTOR:
        return MUX_VIEW_BASE;
    default:
        return MUX_VIEW_ALL & ~MUX_ATTRIBUTE;
    }
}

/* Whether the axis can lead from an element to text, comments or instructions. */
static inline bool xp_finds_content(mux_axis axis) {
    return (xp_kinds_on(axis) & MUX_TEXT) && axis != MUX_AXIS_SELF &&
           axis != MUX_AXIS_ANCESTOR_OR_SELF;
}

/* The runtime counts a path's nodes by adding up what each step leads to, which is right only if no
 * two ways `converge` on one node. Start with all zeros, and add each step. */
typedef struct xp_ways {
    bool several, nested, converge;
} xp_ways;

static inline void xp_add_way(xp_ways *ways, mux_axis axis, bool is_single) {
    ways->converge |=
        ways->several && !mux_axis_is_near(axis) && (ways->nested || !mux_axis_descends(axis));
    ways->several |= !is_single;
    ways->nested |= !is_single && xp_may_nest(axis);
}

static inline bool xp_is_plain(const xp_hop *hop, mux_axis axis) {
    return hop->axis == axis && hop->filter == MUX_TRUE && !hop->cases.count;
}

typedef struct xp_route {
    mux_formula start; /* of an absolute route */
    bool absolute;
    xp_expr *head; /* a union in which it starts, or NULL */
    xp_hop *hops;
    size_t count;
} xp_route;

/* How many hops at the start of the route each reach one node at most. */
static inline size_t xp_leading_singles(const xp_route *route) {
    size_t count = 0;
    while (count < route->count && route->hops[count].single)
        count++;
    return count;
}

#define XP_SELF ((mux_term){.op = MUX_TERM_SELF})

/* A subject is the term by which a value test reads a route's nodes. For a/@b it is @b, and this
 * takes that last hop off, so that attributes need not be loaded as nodes. Otherwise it is SELF. */
static inline mux_term xp_take_subject(xp_route *route) {
    const xp_hop *last = route->count ? &route->hops[route->count - 1] : NULL;
    if (!last || !xp_is_plain(last, MUX_AXIS_ATTRIBUTE) || last->test == MUX_FALSE)
        return XP_SELF;
    route->count--;
    return (mux_term){MUX_TERM_ATTRIBUTES, .name = last->name};
}

/* What position() counts: the children at which `counted` holds, or one node alone. */
typedef struct xp_place {
    bool alone;
    mux_formula counted;
} xp_place;
