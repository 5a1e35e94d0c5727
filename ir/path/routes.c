#include "ir/path/routes.h"

#include "ir/logic/names.h"
#include "ir/path/closures.h"
#include "ir/path/expressions.h"
#include "ir/path/machine.h"
#include "ir/path/order.h"
#include "ir/path/paths.h"
#include "ir/path/positions.h"
#include "ir/path/predicates.h"
#include "ir/path/sets.h"
#include "ir/path/values.h"

typedef struct route_builder {
    xp_compiler *c;
    xp_route *route;        /* with room for every hop */
    xp_hop hop;             /* the one being built */
    bool in_document_order; /* positions count in that order, even on a reverse axis */
    bool may_fail;          /* one of the hop's predicates so far */
} route_builder;

static xp_hop new_hop(xp_compiler *c, mux_axis axis, mux_name_test name) {
    name.kinds &= xp_kinds_on(axis);
    return (xp_hop){axis, name, mux_spelt_name(c->logic, name), MUX_TRUE,
                    .single = axis == MUX_AXIS_SELF || axis == MUX_AXIS_PARENT};
}

/* Adds the hop, merged with the one before where that saves work. */
static void append(route_builder *b, xp_hop hop) {
    mux_logic *logic = b->c->logic;
    xp_route *route = b->route;
    xp_hop *last = route->count ? &route->hops[route->count - 1] : NULL;
    if (last && hop.axis == MUX_AXIS_PARENT) { /* @a/.. is .[@a] */
        mux_term subject = xp_take_subject(route);
        if (subject.op == MUX_TERM_ATTRIBUTES) {
            hop.axis = MUX_AXIS_SELF;
            hop.filter = mux_and(logic, mux_xp_exists(b->c, &subject), hop.filter);
            last = route->count ? last - 1 : NULL;
        }
    }
    if (xp_is_plain(&hop, MUX_AXIS_SELF) && hop.test == MUX_TRUE)
        return;
    if (last && hop.axis == MUX_AXIS_SELF) {
        last->filter = mux_and(logic, mux_and(logic, last->filter, hop.test), hop.filter);
    } else if (last && xp_is_plain(last, MUX_AXIS_DESCENDANT_OR_SELF) && last->test == MUX_TRUE &&
               (hop.axis == MUX_AXIS_CHILD || hop.axis == MUX_AXIS_DESCENDANT) &&
               !hop.cases.count) {
        /* Positions among children are in the filter by now, so this holds for //a[1] too. */
        *last = hop;
        last->axis = MUX_AXIS_DESCENDANT;
        last->single = false;
    } else {
        route->hops[route->count++] = hop;
    }
}

static void add_filter(route_builder *b, mux_formula filter) {
    b->hop.filter = mux_and(b->c->logic, b->hop.filter, filter);
}

static mux_axis without_self(mux_axis axis) {
    return axis == MUX_AXIS_ANCESTOR_OR_SELF ? MUX_AXIS_ANCESTOR : axis;
}

/* The nodes after the one that is reached are the same from every start, so their number becomes a
 * test on that node. If no case counts the nodes before it, they are all a filter. */
static void set_cases(route_builder *b, xp_cases cases) {
    mux_logic *logic = b->c->logic;
    mux_formula from_anywhere = MUX_FALSE;
    bool relative = false;
    for (size_t i = 0; i < cases.count; i++) {
        xp_case *way = &cases.items[i];
        if (!xp_is_any_count(way->after))
            way->holds = mux_and(
                logic, mux_count(logic, without_self(b->hop.axis), b->hop.counted, way->after),
                way->holds);
        way->after = MUX_ANY_COUNT;
        from_anywhere = mux_or(logic, from_anywhere, way->holds);
        relative |= !xp_is_any_count(way->before);
    }
    b->hop.cases = relative ? cases : (xp_cases){0};
    if (!relative)
        add_filter(b, from_anywhere);
}

/* axis::a[position() > 2] is axis::a[2]/axis::a, so a further predicate can count afresh. */
static void split_hop(route_builder *b) {
    xp_hop skip = b->hop;
    xp_case *way = skip.cases.items;
    add_filter(b, way->holds);
    b->hop.axis = without_self(skip.axis);
    b->hop.cases.count = 0;
    *way =
        (xp_case){xp_range(way->before.least - 1, way->before.least - 1), MUX_ANY_COUNT, MUX_TRUE};
    skip.filter = skip.counted;
    skip.single = true;
    append(b, skip);
}

static void add_to_machine(route_builder *b, xp_cases cases) {
    xp_compiler *c = b->c;
    xp_hop *hop = &b->hop;
    xp_case filter = {MUX_ANY_COUNT, MUX_ANY_COUNT, hop->filter};
    if (!hop->machine)
        hop->machine = mux_xp_refine(c, mux_xp_machine(c, hop->axis, hop->counted), hop->cases);
    hop->machine = mux_xp_refine(c, hop->machine, (xp_cases){&filter, 1});
    hop->machine = mux_xp_refine(c, hop->machine, cases);
    hop->filter = MUX_TRUE;
}

static void reverse(xp_cases cases) {
    for (xp_case *way = cases.items; way != cases.items + cases.count; way++)
        *way = (xp_case){way->after, way->before, way->holds};
}

static xp_cases cases_on_axis(route_builder *b, xp_expr *predicate) {
    xp_cases cases = mux_xp_cases(b->c, predicate);
    if (b->in_document_order && mux_axis_is_reverse(b->hop.axis))
        reverse(cases);
    return cases;
}

static void add_relative_position(route_builder *b, xp_expr *predicate) {
    xp_hop *hop = &b->hop;
    xp_cases cases = cases_on_axis(b, predicate);
    const xp_case *kept = hop->cases.count == 1 && !hop->machine ? hop->cases.items : NULL;
    if (kept && kept->holds == MUX_TRUE && xp_passes(b->c, &b->hop) == hop->counted &&
        mux_xp_compose(b->c, kept->before, &cases)) {
        set_cases(b, cases);
        return;
    }
    if (kept && kept->before.most == MUX_UNBOUNDED && kept->before.modulus == 1)
        split_hop(b);
    if (hop->cases.count) {
        add_to_machine(b, cases);
    } else {
        hop->counted = xp_passes(b->c, &b->hop);
        set_cases(b, cases);
    }
}

static bool are_within_reach(xp_cases cases) {
    for (size_t i = 0; i < cases.count; i++)
        if (cases.items[i].before.most >= XP_MOST_IN_ORDER ||
            !xp_is_any_count(cases.items[i].after))
            return false;
    return true;
}

static void add_position_in_order(route_builder *b, xp_expr *predicate) {
    xp_hop *hop = &b->hop;
    xp_cases cases = cases_on_axis(b, predicate);
    hop->from_end = mux_axis_descends(hop->axis) && !are_within_reach(cases);
    if (hop->from_end)
        reverse(cases);
    if (hop->cases.count || !are_within_reach(cases)) {
        mux_xp_give_up(b->c);
        return;
    }
    hop->counted = xp_passes(b->c, &b->hop);
    set_cases(b, cases);
}

/* Among children, any position depends on the node alone, so even an irregular one is a filter. */
static void add_position_as_filter(route_builder *b, xp_expr *predicate, bool follows_failing) {
    xp_compiler *c = b->c;
    bool outer = mux_xp_attempt(c);
    mux_formula kept =
        mux_xp_predicate(c, predicate, &(xp_place){b->hop.single, xp_passes(b->c, &b->hop)});
    if (!mux_xp_succeeded(c, outer))
        kept =
            b->hop.single || follows_failing
                ? mux_xp_give_up(c)
                : mux_xp_kept_among_siblings(c, b->hop.axis, xp_passes(b->c, &b->hop), predicate);
    add_filter(b, kept);
}

static void add_predicate(route_builder *b, xp_expr *predicate) {
    xp_compiler *c = b->c;
    mux_axis axis = b->hop.axis;
    bool follows_failing = b->may_fail;
    b->may_fail |= predicate->may_fail;
    if (!xp_is_positional(predicate)) {
        add_filter(b, mux_xp_predicate(c, predicate, NULL));
        return;
    }
    if (xp_finds_content(axis) &&
        (mux_node_of(c->logic, xp_passes(b->c, &b->hop)).kinds & MUX_VIEW_CONTENT))
        c->view |= MUX_VIEW_CONTENT;
    if (b->hop.single || axis == MUX_AXIS_CHILD || axis == MUX_AXIS_ATTRIBUTE)
        add_position_as_filter(b, predicate, follows_failing);
    else if (xp_runs_in_order(axis))
        add_position_in_order(b, predicate);
    else
        add_relative_position(b, predicate);
    b->hop.single |= mux_xp_keeps_one(c, predicate, &(xp_bound){0});
}

static void add_step(route_builder *b, const xp_step *step) {
    b->hop = new_hop(b->c, step->axis, step->test);
    b->may_fail = false;
    for (xp_expr *predicate = step->predicates; predicate; predicate = predicate->next)
        add_predicate(b, predicate);
    append(b, b->hop);
}

bool mux_xp_is_absolute(const xp_expr *nodes) {
    if (nodes->op == XP_PATH && !nodes->operands)
        return nodes->absolute;
    for (const xp_expr *operand = nodes->operands; operand; operand = operand->next)
        if (nodes->op == XP_ID || !mux_xp_is_absolute(operand))
            return false;
    return true;
}

xp_route mux_xp_merge_union(xp_compiler *c, xp_route route) {
    xp_hop *merged = route.head && !route.count ? MUX_NEW(&c->arena, xp_hop, 1) : NULL;
    if (!merged)
        return route;
    *merged = xp_hop_into(MUX_AXIS_SELF, MUX_FALSE);
    for (xp_expr *operand = route.head->operands; operand; operand = operand->next) {
        const xp_route *part = mux_xp_route(c, operand);
        const xp_hop *hop = part->hops;
        if (part->absolute || part->head || part->count != 1 || hop->cases.count ||
            (operand != route.head->operands && hop->axis != merged->axis))
            return route;
        merged->axis = hop->axis;
        merged->test = mux_or(c->logic, merged->test, xp_passes(c, hop));
    }
    /* With a filter it is not plain, so xp_take_subject will not go by its name. */
    merged->filter = merged->test;
    merged->single = merged->axis == MUX_AXIS_SELF || merged->axis == MUX_AXIS_PARENT;
    return (xp_route){route.start, .hops = merged, .count = 1};
}

/* (//a)[1]/b: the set is the same from every context, and so is a position in it. */
static void start_in_set(route_builder *b, xp_expr *path) {
    xp_compiler *c = b->c;
    mux_formula set = mux_xp_select(c, path->operands, MUX_FALSE);
    for (xp_expr *predicate = path->predicates; predicate; predicate = predicate->next)
        set = xp_is_positional(predicate)
                  ? mux_xp_keep_one(c, set, predicate)
                  : mux_and(c->logic, set, mux_xp_predicate(c, predicate, NULL));
    b->route->absolute = true;
    b->route->start = set;
}

/* (a/b)[p]/c: takes over the hops of a/b, and adds the predicates to the last of them. */
static void start_in_operand(route_builder *b, xp_expr *path, xp_route inner) {
    xp_route *route = b->route;
    xp_expr *positional = xp_find_positional(path->predicates);
    inner = positional ? mux_xp_merge_union(b->c, inner) : inner;
    bool can_count = mux_xp_ends_along_axis(&inner);
    if (positional && !can_count && mux_xp_is_absolute(path)) {
        start_in_set(b, path);
        return;
    }
    for (size_t i = 0; i < inner.count; i++)
        route->hops[i] = inner.hops[i];
    inner.hops = route->hops;
    *route = inner;
    b->hop = positional && route->count
                 ? route->hops[--route->count]
                 : new_hop(b->c, MUX_AXIS_SELF, (mux_name_test){.kinds = MUX_VIEW_ALL});
    b->in_document_order = true;
    b->may_fail = path->operands->may_fail;
    for (xp_expr *predicate = path->predicates; predicate; predicate = predicate->next) {
        if (predicate == positional && !can_count &&
            !(inner.count && mux_xp_push_position_down(b->c, route, &b->hop, predicate)))
            mux_xp_give_up(b->c);
        add_predicate(b, predicate);
    }
    b->in_document_order = false;
    append(b, b->hop);
}

/* Text and the like are needed only where a hop finds them and the rest of the route can use them:
 * //a passes through text nodes, but none of them has children. */
static void widen_view(xp_compiler *c, const xp_route *route) {
    bool wanted = true;
    for (size_t i = route->count; i--;) {
        const xp_hop *hop = &route->hops[i];
        mux_formula passed = xp_passes(c, hop);
        wanted &= (mux_node_of(c->logic, passed).kinds & MUX_VIEW_CONTENT) != 0;
        if (wanted && xp_finds_content(hop->axis))
            c->view |= MUX_VIEW_CONTENT;
        if (hop->axis != MUX_AXIS_SELF && hop->axis != MUX_AXIS_DESCENDANT_OR_SELF)
            wanted = hop->axis != MUX_AXIS_CHILD && hop->axis != MUX_AXIS_DESCENDANT &&
                     hop->axis != MUX_AXIS_ATTRIBUTE;
    }
}

const xp_route *mux_xp_route(xp_compiler *c, xp_expr *nodes) {
    static const xp_route nowhere = {MUX_FALSE, .absolute = true};
    if (nodes->has_irregular_route || (nodes->uses & XP_USES_LATER) ||
        (nodes->op != XP_PATH && nodes->op != XP_UNION)) {
        mux_xp_give_up(c);
        return &nowhere;
    }
    if (nodes->route || c->failed)
        return nodes->route ? nodes->route : &nowhere;
    bool outer = mux_xp_attempt(c);
    const xp_route *inner =
        nodes->op == XP_PATH && nodes->operands ? mux_xp_route(c, nodes->operands) : NULL;
    size_t room = 1 + (inner ? inner->count + 1 : 0) + xp_length(nodes->predicates);
    for (const xp_step *step = nodes->steps; step; step = step->next)
        room += 1 + xp_length(step->predicates);
    route_builder b = {c, .route = MUX_NEW(&c->arena, xp_route, 1)};
    xp_hop *hops = MUX_NEW(&c->arena, xp_hop, room);
    if (!b.route || !hops)
        return &nowhere;
    *b.route =
        (xp_route){mux_xp_root(c), nodes->absolute, nodes->op == XP_UNION ? nodes : NULL, hops, 0};
    if (inner)
        start_in_operand(&b, nodes, *inner);
    for (const xp_step *step = nodes->steps; step; step = step->next)
        add_step(&b, step);
    widen_view(c, b.route);
    nodes->has_irregular_route = c->is_irregular;
    c->is_irregular |= outer;
    return nodes->route = b.route;
}
