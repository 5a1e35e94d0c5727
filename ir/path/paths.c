#include "ir/path/paths.h"

#include "ir/path/axes.h"
#include "ir/path/closures.h"
#include "ir/path/order.h"
#include "ir/path/routes.h"
#include "ir/path/values.h"

mux_formula mux_xp_follow(xp_compiler *c, const xp_route *route, mux_formula context) {
    mux_formula reached = route->absolute ? route->start : route->head ? MUX_FALSE : context;
    for (xp_expr *part = route->head ? route->head->operands : NULL; part; part = part->next)
        reached = mux_or(c->logic, reached, mux_xp_select(c, part, context));
    for (size_t i = 0; i < route->count; i++)
        reached = mux_xp_hop_from(c, &route->hops[i], reached);
    return reached;
}

mux_formula mux_xp_select(xp_compiler *c, xp_expr *nodes, mux_formula context) {
    return mux_xp_follow(c, mux_xp_route(c, nodes), context);
}

static mux_formula backwards(xp_compiler *c, const xp_route *route, mux_formula target) {
    for (size_t i = route->count; i--;)
        target = mux_xp_hop_to(c, &route->hops[i], target);
    if (!route->head)
        return route->absolute ? mux_xp_at_start(c, route->start, target) : target;
    mux_formula any = MUX_FALSE;
    for (xp_expr *part = route->head->operands; part; part = part->next)
        any = mux_or(c->logic, any, backwards(c, mux_xp_route(c, part), target));
    return any;
}

mux_formula mux_xp_some(xp_compiler *c, xp_expr *nodes, const xp_expr *test) {
    xp_route route = *mux_xp_route(c, nodes);
    if (route.head && !route.count) { /* each part may end in attributes of its own */
        mux_formula any = MUX_FALSE;
        for (xp_expr *part = route.head->operands; part; part = part->next)
            any = mux_or(c->logic, any, mux_xp_some(c, part, test));
        return any;
    }
    mux_term subject = c->prefers_attribute_nodes ? XP_SELF : xp_take_subject(&route);
    return backwards(c, &route, test ? mux_xp_test(c, test, &subject) : mux_xp_exists(c, &subject));
}

/* How far from its start the rest of a route can end. */
typedef enum extent {
    AT_NODE,
    ALL_BELOW, /* in the subtree, and including all that it reaches from a descendant */
    IN_SUBTREE,
    ANYWHERE
} extent;

static mux_formula none_before(xp_compiler *c, mux_move move, mux_formula a) {
    return mux_and(c->logic, a, mux_not(c->logic, mux_xp_beyond(c, move, a)));
}

/* `rest` holds where the later hops find a node, and `*chosen` where the first that they find
 * passes the test. If results keep the order of the hop's own nodes, the first result comes from
 * the first of those in `rest`: then moves `*chosen` back over the hop. Otherwise returns false. */
static bool first_along(xp_compiler *c, const xp_hop *hop, extent reach, mux_formula rest,
                        mux_formula *chosen) {
    mux_logic *logic = c->logic;
    mux_formula found = mux_and(logic, xp_passes(c, hop), rest), first;
    bool nests = xp_may_nest(hop->axis);
    if (hop->cases.count || reach > (nests ? ALL_BELOW : IN_SUBTREE))
        return false;
    switch (hop->axis) {
    case MUX_AXIS_DESCENDANT:
    case MUX_AXIS_DESCENDANT_OR_SELF:
    case MUX_AXIS_FOLLOWING:
        *chosen = mux_xp_in_order(c, &(xp_hop){hop->axis, .counted = found}, xp_range(0, 0), false,
                                  *chosen);
        return true;
    case MUX_AXIS_FOLLOWING_SIBLING:
        first = mux_nth(logic, hop->axis, found, mux_and(logic, found, *chosen), xp_range(0, 0));
        *chosen = mux_xp_without_attributes(c, first);
        return true;
    case MUX_AXIS_PRECEDING:
        return false;
    default:
        first = none_before(c, nests ? MUX_MOVE_PARENT : MUX_MOVE_LEFT, found);
        *chosen = mux_xp_hop_to(c, hop, mux_and(logic, first, *chosen));
        return true;
    }
}

static extent extent_of(const xp_hop *hop, extent rest) {
    if (hop->axis == MUX_AXIS_SELF || hop->axis == MUX_AXIS_ATTRIBUTE)
        return rest == ALL_BELOW ? IN_SUBTREE : rest;
    if (rest == ANYWHERE || (hop->axis != MUX_AXIS_CHILD && !mux_axis_descends(hop->axis)))
        return ANYWHERE;
    return hop->axis == MUX_AXIS_DESCENDANT && !hop->cases.count ? ALL_BELOW : IN_SUBTREE;
}

/* The children of nested nodes come in no simple order, so descendant::a/b is restated as
 * child::node()/descendant::b[parent::a]. NULL without memory. */
static const xp_hop *descend_last(xp_compiler *c, const xp_route *route) {
    mux_logic *logic = c->logic;
    xp_hop *hops = mux_arena_copy(&c->arena, route->hops, route->count, sizeof *hops);
    for (size_t i = 1; hops && i < route->count; i++) {
        xp_hop *down = &hops[i - 1], *child = &hops[i];
        bool from_self = down->axis == MUX_AXIS_DESCENDANT_OR_SELF;
        if (!mux_axis_descends(down->axis) || down->cases.count || child->axis != MUX_AXIS_CHILD)
            continue;
        mux_formula parent = xp_passes(c, down);
        child->filter = mux_and(logic, mux_some(logic, MUX_MOVE_PARENT, parent), child->filter);
        child->axis = MUX_AXIS_DESCENDANT;
        child->single = false;
        *down = xp_hop_into(from_self ? MUX_AXIS_SELF : MUX_AXIS_CHILD, MUX_TRUE);
        down->single = from_self;
    }
    return hops;
}

static bool first_of_hops(xp_compiler *c, const xp_route *route, mux_formula rest,
                          mux_formula *chosen) {
    extent reach = AT_NODE;
    const xp_hop *hops = descend_last(c, route);
    for (size_t i = route->count; hops && i--;) {
        const xp_hop *hop = &hops[i];
        if (hop->single)
            *chosen = mux_xp_hop_to(c, hop, *chosen);
        else if (!first_along(c, hop, reach, rest, chosen))
            return false;
        rest = mux_xp_hop_to(c, hop, rest);
        reach = extent_of(hop, reach);
    }
    return true;
}

/* Holds where the first of the route's nodes that are in `rest` is also in `passes`. */
static mux_formula first_passes(xp_compiler *c, xp_expr *nodes, const xp_route *route,
                                mux_formula rest, mux_formula passes) {
    mux_formula chosen = passes;
    if (!route->head && route->start == mux_xp_root(c) && first_of_hops(c, route, rest, &chosen))
        return route->absolute ? mux_xp_at_start(c, route->start, chosen) : chosen;
    if (!mux_xp_is_absolute(nodes))
        return mux_xp_give_up(c);
    mux_formula set = mux_and(c->logic, mux_xp_follow(c, route, MUX_FALSE), rest);
    return mux_xp_anywhere(c, mux_and(c->logic, mux_xp_first_or_last(c, set, false), passes));
}

mux_formula mux_xp_first(xp_compiler *c, xp_expr *nodes, const xp_expr *test) {
    mux_logic *logic = c->logic;
    xp_route route = mux_xp_merge_union(c, *mux_xp_route(c, nodes));
    mux_term subject = xp_take_subject(&route);
    mux_formula rest = mux_xp_exists(c, &subject);
    mux_formula passes = mux_and(logic, rest, mux_xp_test(c, test, &subject));
    mux_formula if_empty = mux_xp_test(c, test, &(mux_term){.op = MUX_TERM_STRING});
    mux_formula first = first_passes(c, nodes, &route, rest, passes);
    if (if_empty == MUX_FALSE)
        return first;
    return mux_or(logic, first,
                  mux_and(logic, mux_not(logic, backwards(c, &route, rest)), if_empty));
}
