#include "ir/path/counting.h"

#include "ir/path/axes.h"
#include "ir/path/closures.h"
#include "ir/path/order.h"
#include "ir/path/values.h"

/* The bound on n + 1, as one on n. */
static xp_bound one_more(xp_bound bound) {
    bound.shift++;
    bound.low -= !bound.modulus;
    bound.high -= !bound.modulus;
    return bound;
}

static mux_formula count_along(xp_compiler *c, mux_axis axis, mux_formula counted, xp_bound bound) {
    mux_counts sets[XP_MOST_CASES];
    /* Each remainder needs a count of its own, so use the complement if that has fewer. */
    int64_t width =
        xp_clamp(bound.high + 1, 0, bound.modulus) - xp_clamp(bound.low, 0, bound.modulus);
    bool complement = 2 * width > bound.modulus, negated = bound.negated != complement;
    bound.negated = complement;
    mux_formula holds = MUX_FALSE;
    for (size_t i = 0, count = mux_xp_sets_of_bound(c, bound, sets); i < count; i++)
        holds = xp_is_any_count(sets[i])
                    ? MUX_TRUE
                    : mux_or(c->logic, holds, mux_count(c->logic, axis, counted, sets[i]));
    return negated ? mux_not(c->logic, holds) : holds;
}

mux_formula mux_xp_choose(xp_compiler *c, mux_formula test, mux_formula then, mux_formula other) {
    mux_logic *logic = c->logic;
    if (other == MUX_TRUE)
        return mux_implies(logic, test, then);
    return mux_or(logic, mux_and(logic, test, then), mux_and(logic, mux_not(logic, test), other));
}

static mux_formula count_descendants(xp_compiler *c, mux_formula counted, xp_bound bound) {
    bool is_open = bound.high >= MUX_UNBOUNDED;
    if (bound.modulus || (is_open ? bound.low : bound.high + 1) > XP_MOST_IN_ORDER)
        return mux_xp_give_up(c);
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
        return mux_xp_choose(c, mux_xp_without_attributes(c, MUX_TRUE),
                             count_along(c, axis, counted, bound), mux_xp_meets(bound, 0));
    case MUX_AXIS_CHILD:
    case MUX_AXIS_PRECEDING_SIBLING:
    case MUX_AXIS_ANCESTOR:
        return count_along(c, axis, counted, bound);
    case MUX_AXIS_ANCESTOR_OR_SELF:
        return mux_xp_choose(c, counted,
                             count_along(c, MUX_AXIS_ANCESTOR, counted, one_more(bound)),
                             count_along(c, MUX_AXIS_ANCESTOR, counted, bound));
    case MUX_AXIS_DESCENDANT:
        return count_descendants(c, counted, bound);
    default:
        return mux_xp_give_up(c);
    }
}

/* Hops to single nodes may come before the one that is counted, as in count(../a). */
mux_formula mux_xp_count_holds(xp_compiler *c, xp_route route, xp_bound bound) {
    mux_term subject = xp_take_subject(&route);
    mux_formula rest = MUX_TRUE;
    if (subject.op == MUX_TERM_ATTRIBUTES && subject.name.match == MUX_NAME_WRITTEN)
        rest = mux_xp_exists(c, &subject); /* a node has at most one of them */
    else if (subject.op == MUX_TERM_ATTRIBUTES)
        route.count++;
    size_t lead = xp_leading_singles(&route);
    if (route.head || (route.absolute && route.start != mux_xp_root(c)) || lead + 1 < route.count ||
        (lead < route.count && route.hops[lead].cases.count))
        return mux_xp_give_up(c);

    /* Where the leading hops find no node the count is 0, so look for an answer that differs from
     * the one for 0. */
    bool with_none = mux_xp_meets(bound, 0);
    bound.negated ^= with_none;
    const xp_hop *hop = &route.hops[lead];
    mux_formula differs =
        lead == route.count
            ? (mux_xp_meets(bound, 1) ? rest : MUX_FALSE)
            : count_hop(c, hop->axis, mux_and(c->logic, xp_passes(c, hop), rest), bound);
    while (lead--)
        differs = mux_xp_hop_to(c, &route.hops[lead], differs);
    if (route.absolute)
        differs = mux_xp_at_start(c, route.start, differs);
    return with_none ? mux_not(c->logic, differs) : differs;
}

mux_formula mux_xp_position_holds(xp_compiler *c, xp_bound bound, const xp_place *place) {
    if (!place)
        return mux_xp_give_up(c);
    if (place->alone)
        return mux_xp_meets(bound, bound.quantity == XP_SIZE);
    if (bound.quantity == XP_SIZE)
        return mux_some(c->logic, MUX_MOVE_PARENT,
                        count_along(c, MUX_AXIS_CHILD, place->counted, bound));
    mux_axis axis =
        bound.quantity == XP_BEFORE ? MUX_AXIS_PRECEDING_SIBLING : MUX_AXIS_FOLLOWING_SIBLING;
    return count_along(c, axis, place->counted, bound);
}
