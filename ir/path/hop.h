/* A lowered path: a route of hops along axes, whose predicates are formulas. */
#pragma once

#include "ir/path/compiler.h"

static inline bool xp_is_any_count(mux_counts counts) {
    return counts.least == 0 && counts.most == MUX_UNBOUNDED && counts.modulus == 1;
}

static inline mux_counts xp_range(uint32_t least, uint32_t most) {
    return (mux_counts){least, most, 1, 0};
}

/* One way to pass a predicate: so many of the listed nodes before and after, and a test. */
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
     * `counted` nodes that it passes must suit the `before` of one. */
    xp_cases cases;
    mux_formula counted;
    bool from_end;             /* a descendant axis is taken backwards */
    const xp_machine *machine; /* if not NULL, it takes the place of the cases */

    bool single; /* it reaches at most one node */
} xp_hop;

static inline xp_hop xp_hop_into(mux_axis axis, mux_formula test) {
    return (xp_hop){axis, {.kinds = MUX_VIEW_ALL}, test, .filter = MUX_TRUE};
}

/* Whether, of the nodes along the axis from one node, one may lie inside another. */
static inline bool xp_may_nest(mux_axis axis) {
    return (axis >= MUX_AXIS_DESCENDANT && axis <= MUX_AXIS_ANCESTOR_OR_SELF) ||
           axis == MUX_AXIS_FOLLOWING || axis == MUX_AXIS_PRECEDING;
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

/* The runtime counts a path by adding up what each step leads to, so it must have only one way to
 * any node. Start with all zeros, and add each step. */
typedef struct xp_ways {
    bool several, nested, converge;
} xp_ways;

static inline void xp_add_way(xp_ways *ways, mux_axis axis, bool is_single) {
    bool descends = axis == MUX_AXIS_DESCENDANT || axis == MUX_AXIS_DESCENDANT_OR_SELF;
    bool is_near = axis == MUX_AXIS_CHILD || axis == MUX_AXIS_ATTRIBUTE || axis == MUX_AXIS_SELF;
    ways->converge |= ways->several && !is_near && (ways->nested || !descends);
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

/* Takes a last hop to attributes off the route if a value test can read them in its place. Returns
 * the term that stands for the route's nodes: those attributes, or SELF. */
mux_term mux_xp_subject(xp_route *route);

/* What position() counts: the children at which `counted` holds, or one node alone. */
typedef struct xp_place {
    bool alone;
    mux_formula counted;
} xp_place;
