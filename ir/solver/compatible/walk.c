/* Explores the product breadth first, so that the first difference found has a small document.
 *
 * A large all group is not spelt out in states. One of the new schema is checked once for each
 * member, counting only that one. One of the old schema is walked in its own order where order
 * cannot matter, and otherwise in every order. */
#include "ir/solver/compatible/comparison.h"

enum {
    MOST_POINTS = 1000000,
    MOST_SHUFFLED = 64 /* the bits of `seen` */
};

static void reach(comparison *c, point at, arrival how) {
    uint32_t number =
        MUX_RESERVE(c->arrivals, 1) ? mux_intern_add(&c->points, &at, sizeof at) : MUX_NONE;
    c->pool.failed |= number == MUX_NONE;
    if (number == c->arrivals.count)
        c->arrivals.items[c->arrivals.count++] = how;
}

/* As in (a | b | c)*. */
static bool ignores_order(const mux_schema *schema, uint32_t state) {
    const mux_schema_state *q = &schema->states[state];
    return !q->edge_count || (q->edge_count == 1 && q->edges->next == state);
}

static void enter(comparison *c, child at, uint32_t new_type) {
    const mux_element_type *old = &c->old->types[at.type], *new = &c->new->types[new_type];
    point inside = {.old_state = old->content,
                    .old_group = old->all.count ? at.type : MUX_NONE,
                    .in_order = old->all.count && ignores_order(c->new, new->content),
                    .new_state = new->content,
                    .new_group = new->all.count ? new_type : MUX_NONE};
    if (!inside.in_order && old->all.count > MOST_SHUFFLED) {
        mux_note_doubt(c, at, "the orders of an all group");
        inside.in_order = true;
    }
    do
        reach(c, inside, (arrival){at, true});
    while (++inside.watched < new->all.count);
}

static bool is_watched(const comparison *c, point at, uint32_t new_type) {
    if (at.new_group == MUX_NONE)
        return false;
    mux_choice member = c->new->types[at.new_group].all.members[at.watched].choice;
    for (size_t i = 0; i < member.count; i++)
        if (member.types[i] == new_type)
            return true;
    return false;
}

/* The old half of `next` is already past the child. */
static void pass_child(comparison *c, child at, point next) {
    const match *found = mux_find_match(c, next.new_state, &c->old->types[at.type], at.name);
    bool watched = found && is_watched(c, next, found->type);
    if (!found || (watched && next.has_watched)) {
        mux_try_counterexample(c, at, (difference){.what = "the place"});
        return;
    }
    uint32_t pair[] = {at.type, found->type};
    size_t known = c->compared.keys.count;
    uint32_t number = mux_intern_add(&c->compared, pair, sizeof pair);
    c->pool.failed |= number == MUX_NONE;
    if (number == known) {
        mux_compare_types(c, at, &c->new->types[found->type]);
        enter(c, at, found->type);
    }
    next.new_state = found->next;
    next.has_watched |= watched;
    next.has_child = next.new_group != MUX_NONE;
    reach(c, next, (arrival){at, false});
}

static void pass_choice(comparison *c, uint32_t from, mux_choice choice, point next) {
    mux_numbers names = {0};
    const mux_element_type *listed = NULL;
    for (size_t i = 0; i < choice.count && !c->stopped; i++) {
        const mux_element_type *type = &c->old->types[choice.types[i]];
        child at = {from, choice.types[i], .next = next.old_state};
        if (!mux_is_wildcard(type)) {
            at.name = mux_number_name(c, type->name.test);
            pass_child(c, at, next);
            continue;
        }
        if (!listed || !mux_is_same_wildcard(listed, type))
            mux_names_to_try(c, type->name, next.new_state, &names);
        listed = type;
        for (size_t k = 0; k < names.count; k++) {
            at.name = names.items[k];
            pass_child(c, at, next);
        }
    }
    free(names.items);
}

static bool has_come(point at, size_t member) {
    return at.in_order ? member < at.seen : at.seen >> member & 1;
}

static void pass_members(comparison *c, uint32_t from, point at) {
    mux_all_group all = c->old->types[at.old_group].all;
    for (size_t i = 0; i < all.count; i++) {
        if (has_come(at, i))
            continue;
        point next = at;
        next.seen = at.in_order ? i + 1 : at.seen | (uint64_t)1 << i;
        pass_choice(c, from, all.members[i].choice, next);
        if (at.in_order && all.members[i].required)
            break;
    }
}

static bool old_may_end(const comparison *c, point at) {
    if (at.old_group == MUX_NONE)
        return c->old->states[at.old_state].final;
    mux_all_group all = c->old->types[at.old_group].all;
    for (size_t i = 0; i < all.count; i++)
        if (all.members[i].required && !has_come(at, i))
            return all.may_be_empty && !at.seen;
    return true;
}

static bool new_may_end(const comparison *c, point at) {
    if (at.new_group == MUX_NONE)
        return c->new->states[at.new_state].final;
    mux_all_group all = c->new->types[at.new_group].all;
    return at.has_watched || !all.members[at.watched].required ||
           (all.may_be_empty && !at.has_child);
}

static void visit(comparison *c, uint32_t number) {
    point at;
    memcpy(&at, c->points.keys.items[number].data, sizeof at);
    if (old_may_end(c, at) && !new_may_end(c, at))
        mux_try_counterexample(c, (child){number, MUX_NONE, MUX_NONE, at.old_state},
                               (difference){.what = "the children"});
    if (at.old_group != MUX_NONE) {
        pass_members(c, number, at);
        return;
    }
    const mux_schema_state *state = &c->old->states[at.old_state];
    for (size_t i = 0; i < state->edge_count; i++) {
        at.old_state = state->edges[i].next;
        pass_choice(c, number, c->old->choices[state->edges[i].choice], at);
    }
}

static bool is_dtd(const mux_schema *schema) {
    return schema->type_count && schema->types->name.test.match == MUX_NAME_WRITTEN;
}

/* A DTD matches names as written and XML Schema by URI, which agree only without namespaces. */
static bool has_namespaces(const mux_schema *dtd) {
    for (size_t i = 0; i < dtd->type_count; i++)
        if (dtd->types[i].namespace_count)
            return true;
    return false;
}

static void walk(comparison *c) {
    mux_add_fresh_names(c);
    point start = {0, c->old->start, MUX_NONE, .new_state = c->new->start, .new_group = MUX_NONE};
    reach(c, start, (arrival){0});
    uint32_t next = 0;
    for (; next < c->arrivals.count && next < MOST_POINTS && !c->stopped && !c->pool.failed; next++)
        visit(c, next);
    mux_error *reason = &c->solution->reason;
    if (c->stopped || reason->code)
        return;
    if (next < c->arrivals.count)
        mux_fail(reason, MUX_ERROR_LIMIT, "the content models are too large to compare");
    else if (is_dtd(c->old) && !is_dtd(c->new) && has_namespaces(c->old))
        mux_fail(reason, MUX_ERROR_UNSUPPORTED, "the answer hangs on the DTD's namespaces");
    else
        c->solution->verdict = MUX_UNSATISFIABLE;
}

bool mux_find_breaking_document(const mux_schema *old, const mux_schema *new,
                                mux_compatibility_judge *judge, void *caller,
                                mux_solution *solution, mux_error *error) {
    mux_error failure = {0};
    *solution = (mux_solution){.verdict = MUX_UNDECIDED};
    comparison c = {old, new, judge, caller, solution, .error = &failure};
    c.index = calloc(new->state_count, sizeof *c.index);
    if (c.index)
        walk(&c);
    bool ok = c.index && !c.pool.failed ? !c.stopped || solution->verdict == MUX_SATISFIABLE
                                        : mux_fail_memory(&failure);
    for (size_t i = 0; c.index && i < new->state_count; i++)
        free(c.index[i].items);
    free(c.index);
    free(c.arrivals.items);
    free(c.names.items);
    free(c.fresh.items);
    free(c.costs);
    mux_intern_free(&c.points);
    mux_intern_free(&c.compared);
    mux_intern_free(&c.name_keys);
    mux_map_free(&c.admitted);
    mux_map_free(&c.found_empty);
    mux_buffer_free(&c.key);
    mux_regulars_free(&c.pool);
    return ok || mux_pass_on(&failure, error);
}
