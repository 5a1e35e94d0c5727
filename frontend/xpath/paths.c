/* Reads routes forwards and backwards. */
#include "frontend/xpath/counting.h"

static mux_formula forwards(xp_compiler *c, const xp_route *route, mux_formula context) {
    mux_formula reached = route->absolute ? route->start : route->head ? MUX_FALSE : context;
    for (xp_expr *part = route->head ? route->head->operands : NULL; part; part = part->next)
        reached = mux_or(c->logic, reached, mux_xp_select(c, part, context));
    for (size_t i = 0; i < route->count; i++)
        reached = mux_xp_hop_from(c, &route->hops[i], reached);
    return reached;
}

mux_formula mux_xp_select(xp_compiler *c, xp_expr *nodes, mux_formula context) {
    return forwards(c, mux_xp_route(c, nodes), context);
}

/* From every node: `a` holds where an absolute route starts. */
static mux_formula at_start(xp_compiler *c, const xp_route *route, mux_formula a) {
    a = mux_and(c->logic, route->start, a);
    return route->start == mux_xp_root(c) ? mux_xp_closure(c, MUX_MOVE_PARENT, a)
                                          : mux_xp_anywhere(c, a);
}

static mux_formula backwards(xp_compiler *c, const xp_route *route, mux_formula target) {
    for (size_t i = route->count; i--;)
        target = mux_xp_hop_to(c, &route->hops[i], target);
    if (!route->head)
        return route->absolute ? at_start(c, route, target) : target;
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
    mux_term subject = mux_xp_subject(&route);
    return backwards(c, &route, test ? mux_xp_test(c, test, &subject) : mux_xp_exists(c, &subject));
}

/* How far from its start the rest of a route can end. */
typedef enum extent {
    AT_NODE,
    IN_SUBTREE,
    ANYWHERE
} extent;

static mux_formula none_before(xp_compiler *c, mux_move move, mux_formula a) {
    return mux_and(c->logic, a, mux_not(c->logic, mux_xp_beyond(c, move, a)));
}

/* The first descendant in `found` is in `chosen`: go down into the first subtree that has one. */
static mux_formula first_descendant(xp_compiler *c, mux_formula found, mux_formula chosen) {
    mux_logic *logic = c->logic;
    mux_formula way_down = none_before(c, MUX_MOVE_LEFT, mux_xp_closure(c, MUX_MOVE_CHILD, found));
    mux_formula here = mux_declare(logic, (mux_str){0}, MUX_UNIQUE);
    mux_formula below = mux_some(logic, MUX_MOVE_CHILD, mux_and(logic, way_down, here));
    mux_define(
        logic, here,
        mux_or(logic, mux_and(logic, found, chosen), mux_and(logic, mux_not(logic, found), below)));
    return below;
}

/* Of the nodes along the hop that lead to something (`rest`), the first leads to the first result
 * provided that results keep the order of those nodes. Updates `chosen`, or returns false. */
static bool first_along(xp_compiler *c, const xp_hop *hop, extent reach, mux_formula rest,
                        mux_formula *chosen) {
    mux_logic *logic = c->logic;
    mux_formula found = mux_and(logic, mux_and(logic, hop->test, hop->filter), rest), first;
    bool nests = hop->axis >= MUX_AXIS_DESCENDANT && hop->axis <= MUX_AXIS_ANCESTOR_OR_SELF;
    if (hop->cases.count || reach > (nests ? AT_NODE : IN_SUBTREE))
        return false;
    switch (hop->axis) {
    case MUX_AXIS_DESCENDANT:
        *chosen = first_descendant(c, found, *chosen);
        return true;
    case MUX_AXIS_DESCENDANT_OR_SELF:
        first = first_descendant(c, mux_xp_without_attributes(c, found), *chosen);
        *chosen = mux_or(logic, mux_and(logic, found, *chosen),
                         mux_and(logic, mux_not(logic, found), first));
        return true;
    case MUX_AXIS_FOLLOWING_SIBLING:
        first = mux_nth(logic, hop->axis, found, mux_and(logic, found, *chosen), xp_range(0, 0));
        *chosen = mux_xp_without_attributes(c, first);
        return true;
    case MUX_AXIS_FOLLOWING:
    case MUX_AXIS_PRECEDING:
        return false;
    default:
        first = none_before(c, nests ? MUX_MOVE_PARENT : MUX_MOVE_LEFT, found);
        *chosen = mux_xp_hop_to(c, hop, mux_and(logic, first, *chosen));
        return true;
    }
}

static extent extent_of(mux_axis axis) {
    if (axis == MUX_AXIS_SELF || axis == MUX_AXIS_ATTRIBUTE)
        return AT_NODE;
    return axis == MUX_AXIS_CHILD || axis == MUX_AXIS_DESCENDANT ||
                   axis == MUX_AXIS_DESCENDANT_OR_SELF
               ? IN_SUBTREE
               : ANYWHERE;
}

static bool first_of_hops(xp_compiler *c, const xp_route *route, mux_formula rest,
                          mux_formula *chosen) {
    extent reach = AT_NODE;
    for (size_t i = route->count; i--;) {
        const xp_hop *hop = &route->hops[i];
        if (hop->single)
            *chosen = mux_xp_hop_to(c, hop, *chosen);
        else if (!first_along(c, hop, reach, rest, chosen))
            return false;
        rest = mux_xp_hop_to(c, hop, rest);
        reach = extent_of(hop->axis) > reach ? extent_of(hop->axis) : reach;
    }
    return true;
}

/* The first node of the route that is in `rest` is in `passes`, which lies within `rest`. */
static mux_formula first_passes(xp_compiler *c, xp_expr *nodes, const xp_route *route,
                                mux_formula rest, mux_formula passes) {
    mux_formula chosen = passes;
    if (!route->head && route->start == mux_xp_root(c) && first_of_hops(c, route, rest, &chosen))
        return route->absolute ? at_start(c, route, chosen) : chosen;
    if (!mux_xp_is_absolute(nodes))
        return mux_xp_refuse(
            c, nodes->source,
            "this reads the first node of a set whose order is not supported; to "
            "test any of its nodes, move the test into a predicate on its last step");
    mux_formula set = mux_and(c->logic, forwards(c, route, MUX_FALSE), rest);
    return mux_xp_anywhere(c, mux_and(c->logic, mux_xp_outermost(c, set, false), passes));
}

mux_formula mux_xp_first(xp_compiler *c, xp_expr *nodes, const xp_expr *test) {
    mux_logic *logic = c->logic;
    xp_route route = *mux_xp_route(c, nodes);
    mux_term subject = mux_xp_subject(&route);
    mux_formula rest = mux_xp_exists(c, &subject);
    mux_formula passes = mux_and(logic, rest, mux_xp_test(c, test, &subject));
    mux_formula without = mux_xp_test(c, test, &(mux_term){.op = MUX_TERM_STRING});
    mux_formula first = first_passes(c, nodes, &route, rest, passes);
    if (without == MUX_FALSE)
        return first;
    return mux_or(logic, first,
                  mux_and(logic, mux_not(logic, backwards(c, &route, rest)), without));
}
