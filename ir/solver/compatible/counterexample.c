/* The path by which the walk reached a point says which elements stand before and around it. All
 * the rest of the document is the smallest that the old schema allows. */
#include "ir/solver/compatible/comparison.h"

enum {
    MOST_TRIES = 300,
    MOST_NODES = 100000,
    MOST_DEPTH = 200,
    PENALTY = 50 /* in elements: the cost of a reference, a cast or a name that must be made up */
};

#define INFINITE_COST ((uint64_t)1 << 60)

static uint32_t cheapest(const comparison *c, mux_choice choice, uint64_t *cost) {
    uint32_t best = MUX_NONE;
    *cost = INFINITE_COST;
    for (size_t i = 0; i < choice.count; i++) {
        uint64_t own = c->costs[c->old->state_count + choice.types[i]];
        if (own < *cost) {
            *cost = own;
            best = choice.types[i];
        }
    }
    return best;
}

static uint64_t add_costs(uint64_t a, uint64_t b) {
    return a + b < INFINITE_COST ? a + b : INFINITE_COST;
}

static uint64_t cost_of_type(const comparison *c, uint32_t number) {
    const mux_element_type *type = &c->old->types[number];
    uint64_t cost = add_costs(c->costs[type->content], mux_is_wildcard(type) ? PENALTY : 1), member;
    for (const mux_attribute_use *a = type->attributes;
         a < type->attributes + type->attribute_count; a++)
        if (a->required && (a->value.kind == MUX_VALUE_IDREF || a->name.uri.size))
            cost = add_costs(cost, PENALTY);
    for (size_t i = 0; i < type->all.count && !type->all.may_be_empty; i++) {
        cheapest(c, type->all.members[i].choice, &member);
        cost = add_costs(cost, type->all.members[i].required ? member : 0);
    }
    return cost;
}

/* NULL if the sequence can end here, or never. */
static const mux_schema_edge *cheapest_edge(const comparison *c, uint32_t state, uint64_t *cost) {
    const mux_schema_state *q = &c->old->states[state];
    const mux_schema_edge *best = NULL;
    *cost = q->final ? 0 : INFINITE_COST;
    for (size_t i = 0; !q->final && i < q->edge_count; i++) {
        uint64_t first;
        cheapest(c, c->old->choices[q->edges[i].choice], &first);
        if (add_costs(first, c->costs[q->edges[i].next]) < *cost) {
            *cost = first + c->costs[q->edges[i].next];
            best = &q->edges[i];
        }
    }
    return best;
}

/* The size of the smallest sequence of each state, then of the smallest element of each type. */
static bool find_costs(comparison *c) {
    size_t states = c->old->state_count, count = states + c->old->type_count;
    c->costs = malloc(count * sizeof *c->costs);
    for (size_t i = 0; c->costs && i < count; i++)
        c->costs[i] = INFINITE_COST;
    for (bool changed = c->costs; changed;) {
        changed = false;
        for (size_t i = count; i--;) {
            uint64_t cost = i < states ? 0 : cost_of_type(c, (uint32_t)(i - states));
            if (i < states)
                cheapest_edge(c, (uint32_t)i, &cost);
            changed |= cost < c->costs[i];
            c->costs[i] = cost;
        }
    }
    return c->costs;
}

typedef struct builder {
    comparison *c;
    mux_example example;
    unsigned depth;
    bool is_too_large;
} builder;

static mux_name_test some_name(const comparison *c, const mux_element_type *type) {
    for (size_t i = 0; mux_is_wildcard(type) && i < c->fresh.count; i++)
        if (mux_name_class_has(type->name, c->names.items[c->fresh.items[i]]))
            return c->names.items[c->fresh.items[i]];
    return type->name.test;
}

static mux_example_node *add_element(builder *b, mux_example_node *parent, uint32_t type,
                                     uint32_t name) {
    mux_example_node *node = mux_example_add(&b->example, parent, MUX_ELEMENT);
    node->type = &b->c->old->types[type];
    mux_name_test test = node->type->name.test;
    if (mux_is_wildcard(node->type))
        test = name == MUX_NONE ? some_name(b->c, node->type) : b->c->names.items[name];
    mux_name_parts(test, node->name);
    if (!node->name[MUX_PART_PREFIX].data)
        node->name[MUX_PART_PREFIX] = mux_str_of("");
    if (!node->name[MUX_PART_URI].data && mux_is_wildcard(node->type))
        node->name[MUX_PART_URI] = mux_str_of("");
    b->is_too_large |= b->example.nodes.count > MOST_NODES;
    return node;
}

static void finish(builder *b, mux_example_node *element, uint32_t state);

static mux_example_node *add_smallest(builder *b, mux_example_node *parent, uint32_t type,
                                      uint32_t name) {
    b->is_too_large |= type == MUX_NONE || b->depth == MOST_DEPTH;
    if (b->is_too_large || b->example.failed)
        return &b->example.spare;
    mux_example_node *node = add_element(b, parent, type, name);
    b->depth++;
    finish(b, node, node->type->content);
    b->depth--;
    return node;
}

static bool is_in(const builder *b, mux_choice choice, const mux_element_type *type) {
    for (size_t i = 0; i < choice.count; i++)
        if (type == &b->c->old->types[choice.types[i]])
            return true;
    return false;
}

static bool has_member(const builder *b, const mux_example_node *element, mux_choice member) {
    for (const mux_example_node *node = element->children.first; node; node = node->next)
        if (is_in(b, member, node->type))
            return true;
    return false;
}

/* Adds the children that the element still needs. */
static void finish(builder *b, mux_example_node *element, uint32_t state) {
    uint64_t cost;
    mux_all_group all = element->type ? element->type->all : (mux_all_group){0};
    for (size_t i = 0; i < all.count && (element->children.first || !all.may_be_empty); i++)
        if (all.members[i].required && !has_member(b, element, all.members[i].choice))
            add_smallest(b, element, cheapest(b->c, all.members[i].choice, &cost), MUX_NONE);
    for (const mux_schema_edge *edge;
         !b->is_too_large && (edge = cheapest_edge(b->c, state, &cost)); state = edge->next)
        add_smallest(b, element, cheapest(b->c, b->c->old->choices[edge->choice], &cost), MUX_NONE);
}

/* The state after one more element of that type, or MUX_NONE. */
static uint32_t state_after(const builder *b, uint32_t state, uint32_t type) {
    const mux_schema *old = b->c->old;
    for (size_t i = 0; i < old->states[state].edge_count; i++)
        if (is_in(b, old->choices[old->states[state].edges[i].choice], &old->types[type]))
            return old->states[state].edges[i].next;
    return MUX_NONE;
}

static void add_with_attributes(builder *b, mux_example_node *parent, uint32_t type) {
    mux_example_node *node = add_smallest(b, parent, type, MUX_NONE);
    for (size_t i = 0; node->type && i < node->type->attribute_count; i++) {
        const mux_attribute_use *use = &node->type->attributes[i];
        if (!use->name.uri.size && use->value.kind != MUX_VALUE_IDREF)
            mux_example_add_attribute(&b->example, node, use->name,
                                      mux_example_sample(&b->example, &use->value));
    }
}

/* Adds each kind of child twice over, which breaks most keys. Returns the state after them. */
static uint32_t add_duplicates(builder *b, mux_example_node *element, uint32_t state) {
    const mux_schema *old = b->c->old;
    for (size_t edge = 0, steps = 0; edge < old->states[state].edge_count && steps < PENALTY;
         steps++) {
        uint64_t cost;
        uint32_t type = cheapest(b->c, old->choices[old->states[state].edges[edge].choice], &cost);
        uint32_t before = state;
        for (int copy = 0; copy < 2 && type != MUX_NONE && state_after(b, state, type) != MUX_NONE;
             copy++) {
            add_with_attributes(b, element, type);
            state = state_after(b, state, type);
        }
        edge = state == before ? edge + 1 : 0;
    }
    return state;
}

static void add_difference(builder *b, mux_example_node *node, difference found) {
    mux_str value = found.value;
    if (found.attribute.kinds && !value.data)
        value = mux_example_sample(&b->example, found.type);
    if (found.is_declaration) {
        mux_example_bind(&b->example, node, mux_declared_prefix(found.attribute.name),
                         value.size ? value : mux_str_of("urn:example"));
    } else if (found.attribute.kinds) {
        mux_example_add_attribute(&b->example, node, found.attribute, value)->datatype = found.type;
    } else if (value.data) {
        mux_example_add_text(&b->example, node, value, true);
    }
}

/* Adds the child that differs, and returns the state after it. */
static uint32_t add_child(builder *b, mux_example_node *parent, child at, difference found) {
    if (at.type == MUX_NONE)
        return at.next;
    mux_example_node *node = add_element(b, parent, at.type, at.name);
    uint32_t content = node->type->content;
    finish(b, node,
           found.has_duplicates && !node->type->all.count ? add_duplicates(b, node, content)
                                                          : content);
    add_difference(b, node, found);
    uint32_t again = found.is_twice ? state_after(b, at.next, at.type) : MUX_NONE;
    if (again != MUX_NONE)
        add_difference(b, add_smallest(b, parent, at.type, at.name), found);
    return again == MUX_NONE ? at.next : again;
}

static void build(builder *b, child at, difference found) {
    const arrival *arrivals = b->c->arrivals.items;
    mux_numbers way = {0};
    for (uint32_t point_number = at.point; point_number;
         point_number = arrivals[point_number].by.point)
        mux_regular_push(&b->c->pool, &way, point_number);
    mux_example_node *open = &b->example.document;
    for (size_t i = way.count; i-- && !b->example.failed;) {
        child by = arrivals[way.items[i]].by;
        if (arrivals[way.items[i]].enters)
            open = add_element(b, open, by.type, by.name);
        else
            add_smallest(b, open, by.type, by.name);
    }
    finish(b, open, add_child(b, open, at, found));
    for (size_t i = 0; i < way.count && !b->example.failed; i++) {
        if (!arrivals[way.items[i]].enters)
            continue;
        open = open->parent;
        finish(b, open, arrivals[way.items[i]].by.next);
    }
    free(way.items);
    if (b->example.failed || b->is_too_large)
        return;
    mux_example_complete(&b->example);
    if (!found.has_duplicates)
        mux_example_separate_keys(&b->example, &(mux_alphabet){.pool = &b->c->pool});
    mux_example_declare(&b->example);
}

void mux_note_doubt(comparison *c, child at, const char *what) {
    if (c->solution->reason.code)
        return;
    while (at.type == MUX_NONE && at.point) {
        arrival how = c->arrivals.items[at.point];
        at = how.enters ? how.by : (child){how.by.point, .type = MUX_NONE};
    }
    mux_str name = at.type == MUX_NONE ? mux_str_of("/") : c->names.items[at.name].name;
    mux_fail(&c->solution->reason, MUX_ERROR_UNSUPPORTED,
             "the schemas may differ in %s of '%.*s', but no document was found that shows it",
             what, MUX_STR_ARG(name));
}

void mux_try_counterexample(comparison *c, child at, difference found) {
    bool is_first = !c->solution->reason.code;
    mux_note_doubt(c, at, found.what);
    c->pool.failed |= !c->costs && !find_costs(c);
    if (c->stopped || c->pool.failed || c->tries++ >= MOST_TRIES)
        return;
    builder b = {c, .example = {.document.kind = MUX_DOCUMENT, .pool = &c->pool}};
    mux_buffer xml = {0};
    build(&b, at, found);
    if (!b.example.failed && !b.is_too_large)
        mux_example_write(&b.example, &xml);
    c->pool.failed |= b.example.failed || b.example.arena.failed || xml.failed;
    if (xml.size && !c->pool.failed) {
        mux_judgement judgement =
            c->judge(c->caller, &(mux_candidate){.xml = mux_buffer_str(&xml)}, c->error);
        c->stopped = judgement == MUX_CONFIRMED || judgement == MUX_NOT_JUDGED;
        if (judgement == MUX_CONFIRMED)
            c->solution->verdict = MUX_SATISFIABLE;
        mux_error doubt = c->solution->reason;
        if (judgement == MUX_NOT_VALID && is_first)
            mux_fail(&c->solution->reason, doubt.code, "%.300s: %.200s", doubt.message,
                     c->error->message);
    }
    mux_buffer_free(&xml);
    mux_example_free(&b.example);
}
