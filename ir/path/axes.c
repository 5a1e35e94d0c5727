#include "ir/path/axes.h"

#include "ir/path/closures.h"
#include "ir/path/machine.h"
#include "ir/path/order.h"

static mux_axis converse(mux_axis axis) {
    static const mux_axis converses[MUX_AXIS_COUNT] = {
        [MUX_AXIS_SELF] = MUX_AXIS_SELF,
        [MUX_AXIS_CHILD] = MUX_AXIS_PARENT,
        [MUX_AXIS_ATTRIBUTE] = MUX_AXIS_PARENT,
        [MUX_AXIS_PARENT] = MUX_AXIS_CHILD,
        [MUX_AXIS_DESCENDANT] = MUX_AXIS_ANCESTOR,
        [MUX_AXIS_ANCESTOR] = MUX_AXIS_DESCENDANT,
        [MUX_AXIS_DESCENDANT_OR_SELF] = MUX_AXIS_ANCESTOR_OR_SELF,
        [MUX_AXIS_ANCESTOR_OR_SELF] = MUX_AXIS_DESCENDANT_OR_SELF,
        [MUX_AXIS_FOLLOWING_SIBLING] = MUX_AXIS_PRECEDING_SIBLING,
        [MUX_AXIS_PRECEDING_SIBLING] = MUX_AXIS_FOLLOWING_SIBLING,
        [MUX_AXIS_FOLLOWING] = MUX_AXIS_PRECEDING,
        [MUX_AXIS_PRECEDING] = MUX_AXIS_FOLLOWING,
    };
    return converses[axis];
}

/* `a` holds at some node along the axis, attributes and all. */
static mux_formula along(xp_compiler *c, mux_axis axis, mux_formula a) {
    switch (axis) {
    case MUX_AXIS_CHILD:
    case MUX_AXIS_ATTRIBUTE:
        return mux_some(c->logic, MUX_MOVE_CHILD, a);
    case MUX_AXIS_PARENT:
        return mux_some(c->logic, MUX_MOVE_PARENT, a);
    case MUX_AXIS_DESCENDANT:
        return mux_xp_beyond(c, MUX_MOVE_CHILD, a);
    case MUX_AXIS_DESCENDANT_OR_SELF:
        return mux_xp_closure(c, MUX_MOVE_CHILD, a);
    case MUX_AXIS_ANCESTOR:
        return mux_xp_beyond(c, MUX_MOVE_PARENT, a);
    case MUX_AXIS_ANCESTOR_OR_SELF:
        return mux_xp_closure(c, MUX_MOVE_PARENT, a);
    case MUX_AXIS_FOLLOWING_SIBLING:
        return mux_xp_beyond(c, MUX_MOVE_RIGHT, a);
    case MUX_AXIS_PRECEDING_SIBLING:
        return mux_xp_beyond(c, MUX_MOVE_LEFT, a);
    case MUX_AXIS_FOLLOWING:
        return mux_xp_aside(c, MUX_MOVE_RIGHT, a);
    case MUX_AXIS_PRECEDING:
        return mux_xp_aside(c, MUX_MOVE_LEFT, a);
    default:
        return a;
    }
}

/* mux_nth, extended to every axis. `far_end` is the context if `forwards`, else the target. On
 * ancestor-or-self, the starting node adds its `own` 0 or 1 to the count. */
static mux_formula nth(xp_compiler *c, const xp_hop *hop, bool forwards, mux_formula far_end,
                       mux_counts before) {
    mux_logic *logic = c->logic;
    if (xp_runs_in_order(hop->axis))
        return mux_xp_in_order(c, hop, before, forwards, far_end);
    if (hop->axis != MUX_AXIS_ANCESTOR_OR_SELF)
        return mux_nth(logic, forwards ? converse(hop->axis) : hop->axis, hop->counted, far_end,
                       before);
    mux_formula result = mux_counts_contain(before, 0) ? far_end : MUX_FALSE;
    for (uint32_t own = 0; own <= 1 && own <= before.most; own++) {
        mux_counts between = before;
        between.least -= before.least ? own : 0;
        between.most -= before.most != MUX_UNBOUNDED ? own : 0;
        between.remainder =
            (uint32_t)(((uint64_t)before.remainder + before.modulus - own) % before.modulus);
        mux_formula start = own ? hop->counted : mux_not(logic, hop->counted);
        mux_formula way =
            forwards ? mux_nth(logic, MUX_AXIS_DESCENDANT, hop->counted,
                               mux_and(logic, far_end, start), between)
                     : mux_and(logic, start,
                               mux_nth(logic, MUX_AXIS_ANCESTOR, hop->counted, far_end, between));
        result = mux_or(logic, result, way);
    }
    return result;
}

static mux_formula arriving(xp_compiler *c, const xp_hop *hop, mux_formula context) {
    if (hop->machine)
        return mux_xp_machine_from(c, hop->machine, context);
    mux_formula any = hop->cases.count ? MUX_FALSE : along(c, converse(hop->axis), context);
    for (size_t i = 0; i < hop->cases.count; i++) {
        const xp_case *way = &hop->cases.items[i];
        any = mux_or(c->logic, any,
                     mux_and(c->logic, nth(c, hop, true, context, way->before), way->holds));
    }
    return any;
}

static mux_formula leaving(xp_compiler *c, const xp_hop *hop, mux_formula target) {
    if (hop->machine)
        return mux_xp_machine_to(c, hop->machine, target);
    mux_formula any = hop->cases.count ? MUX_FALSE : along(c, hop->axis, target);
    for (size_t i = 0; i < hop->cases.count; i++) {
        const xp_case *way = &hop->cases.items[i];
        any = mux_or(c->logic, any,
                     nth(c, hop, false, mux_and(c->logic, target, way->holds), way->before));
    }
    return any;
}

static bool admits_attributes(const xp_compiler *c, mux_formula a) {
    return mux_node_of(c->logic, a).kinds & MUX_ATTRIBUTE;
}

static bool is_whole_subtree(const xp_hop *hop) {
    return hop->axis == MUX_AXIS_DESCENDANT_OR_SELF && !hop->cases.count;
}

/* Whether `arrived` says only "has a parent", as in //a, and the hop's test implies that. */
static bool is_implied_by_test(xp_compiler *c, const xp_hop *hop, mux_formula arrived) {
    mux_formula_node node = mux_node_of(c->logic, arrived);
    if (node.op != MUX_OP_SOME || node.way != MUX_MOVE_PARENT)
        return false;
    /* Only an unnamed element, the top of JSON, or the document node can lack a parent. */
    return (node.a == MUX_TRUE || node.a == mux_xp_without_attributes(c, MUX_TRUE)) &&
           (hop->name.match != MUX_NAME_ANY || !(hop->name.kinds & MUX_VIEW_BASE));
}

mux_formula mux_xp_hop_from(xp_compiler *c, const xp_hop *hop, mux_formula context) {
    mux_logic *logic = c->logic;
    c->view |= hop->axis == MUX_AXIS_ATTRIBUTE ? MUX_ATTRIBUTE : 0;
    if (hop->axis == MUX_AXIS_FOLLOWING_SIBLING)
        context = mux_xp_without_attributes(c, context);
    mux_formula arrived = arriving(c, hop, context);
    if (is_whole_subtree(hop) && admits_attributes(c, hop->test)) {
        bool from_attribute = admits_attributes(c, context) && context != mux_xp_root(c);
        arrived = mux_or(logic, from_attribute ? context : MUX_FALSE,
                         mux_xp_without_attributes(c, arrived));
    }
    if (is_implied_by_test(c, hop, arrived))
        arrived = MUX_TRUE;
    return mux_and(logic, mux_and(logic, hop->test, arrived), hop->filter);
}

mux_formula mux_xp_hop_to(xp_compiler *c, const xp_hop *hop, mux_formula target) {
    mux_logic *logic = c->logic;
    c->view |= hop->axis == MUX_AXIS_ATTRIBUTE ? MUX_ATTRIBUTE : 0;
    target = mux_and(logic, xp_passes(c, hop), target);
    if (is_whole_subtree(hop) && admits_attributes(c, target))
        return mux_or(logic, target, along(c, hop->axis, mux_xp_without_attributes(c, target)));
    mux_formula leaves = leaving(c, hop, target);
    return hop->axis == MUX_AXIS_FOLLOWING_SIBLING ? mux_xp_without_attributes(c, leaves) : leaves;
}
