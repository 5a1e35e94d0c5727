#include "ir/path/sets.h"

#include "ir/path/axes.h"
#include "ir/path/closures.h"
#include "ir/path/counting.h"
#include "ir/path/order.h"

bool mux_xp_keeps_one(xp_compiler *c, xp_expr *predicate, xp_bound *bound) {
    return mux_xp_bound(c, predicate, true, bound) && bound->quantity <= XP_AFTER &&
           !bound->modulus && !bound->negated && bound->low >= bound->high;
}

mux_formula mux_xp_keep_one(xp_compiler *c, mux_formula set, xp_expr *predicate) {
    xp_bound bound;
    if (!mux_xp_keeps_one(c, predicate, &bound) || bound.low >= XP_MOST_IN_ORDER)
        return mux_xp_give_up(c);
    if (bound.low > bound.high || bound.low < 0)
        return MUX_FALSE;
    bool last = bound.quantity == XP_AFTER;
    for (int64_t i = 0; i < bound.low; i++)
        set = mux_and(c->logic, set, mux_not(c->logic, mux_xp_first_or_last(c, set, last)));
    return mux_xp_first_or_last(c, set, last);
}

bool mux_xp_ends_along_axis(const xp_route *route) {
    if (route->head || !route->count || xp_leading_singles(route) + 1 < route->count)
        return false;
    const xp_hop *last = &route->hops[route->count - 1];
    /* An absolute route has a shorter way to count in document order. */
    return last->single ||
           (!last->cases.count && !(route->absolute && xp_runs_in_order(last->axis)));
}

bool mux_xp_push_position_down(xp_compiler *c, xp_route *route, const xp_hop *last,
                               xp_expr *predicate) {
    xp_bound bound;
    size_t lead = xp_leading_singles(route);
    bool descends = last->axis == MUX_AXIS_CHILD || last->axis == MUX_AXIS_ATTRIBUTE ||
                    (last->axis == MUX_AXIS_DESCENDANT && !last->cases.count);
    for (size_t i = lead; i < route->count; i++)
        descends &= route->hops[i].axis == MUX_AXIS_CHILD;
    if (route->head || !descends || !mux_xp_keeps_one(c, predicate, &bound) || bound.high > 0)
        return false;
    mux_formula rest = mux_xp_hop_to(c, last, MUX_TRUE);
    for (size_t i = route->count; i-- > lead;) {
        xp_hop *hop = &route->hops[i];
        hop->filter = mux_and(c->logic, hop->filter, rest);
        rest = mux_xp_hop_to(c, hop, MUX_TRUE);
        xp_place place = {hop->single, xp_passes(c, hop)};
        hop->filter = mux_and(c->logic, hop->filter, mux_xp_position_holds(c, bound, &place));
        hop->single = true;
    }
    return true;
}
