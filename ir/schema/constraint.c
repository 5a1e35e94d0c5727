/* Each state is a variable that holds where a node and its later siblings are in that state.
 *
 * Most types can be told from above (placement.h). A content model then checks only their names,
 * and one rule over the whole tree checks each such element against its type. So in a DTD, and
 * mostly in XML Schema, no recursion mixes `fchild` with `right`. The other types are checked by
 * the states that read them. */
#include "ir/schema/constraint.h"

#include "ir/schema/placement.h"
#include "ir/schema/rules.h"

enum {
    MOST_TYPES_UNCUT = 50
};

typedef struct encoder {
    mux_logic *logic;
    const mux_schema *schema;
    mux_schema_scope scope;
    mux_chunks chunks;
    mux_rule_maker maker;
    mux_placement *placements;
    mux_arena arena;
    mux_formula *states, *choices;
    mux_formula *holders;        /* by state: the elements with that content */
    mux_formula *names, *bodies; /* by type; the second is what a state checks besides the name */
} encoder;

static void push(encoder *e, mux_pairs *list, uint32_t key, mux_formula formula) {
    e->logic->failed |= !MUX_PUSH(*list, (mux_pair){key, formula});
}

/* Leaves one pair for each key, with the union of its formulas. */
static void merge(encoder *e, mux_pairs *list) {
    mux_pairs_sort(list);
    mux_formulas members = {0};
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        mux_pair next = list->items[i];
        mux_add_chunk(&e->chunks, &members, next.value);
        if (i + 1 == list->count || list->items[i + 1].key != next.key)
            list->items[kept++] = (mux_pair){next.key, mux_any_chunk(&e->chunks, &members)};
    }
    list->count = kept;
}

/* For pairs whose keys are formulas too: holds where both parts of some pair do. Frees the list. */
static mux_formula any_pair(encoder *e, mux_pairs *list) {
    mux_formulas terms = {0};
    merge(e, list);
    for (size_t i = 0; i < list->count; i++)
        mux_add_chunk(&e->chunks, &terms,
                      mux_and(e->logic, list->items[i].value, list->items[i].key));
    free(list->items);
    *list = (mux_pairs){0};
    return mux_any_chunk(&e->chunks, &terms);
}

/* The sequence that starts one move away is in the state. */
static mux_formula sequence_in(const encoder *e, mux_move move, uint32_t state) {
    bool final = e->schema->states[state].final;
    if (e->scope == MUX_SCHEMA_ELEMENTS)
        return (final ? mux_all_elements : mux_some_element)(e->logic, move, e->states[state]);
    return (final ? mux_all : mux_some)(e->logic, move, e->states[state]);
}

/* A state that no node can be in needs no variable. */
static bool has_variable(const encoder *e, size_t state) {
    return e->schema->states[state].edge_count || e->scope != MUX_SCHEMA_ELEMENTS;
}

static mux_formula is_root(mux_logic *logic) {
    return mux_and(logic, mux_is_kind(logic, MUX_ELEMENT),
                   mux_all_elements(logic, MUX_MOVE_PARENT, MUX_FALSE));
}

static mux_formula in_holder(encoder *e, uint32_t state) {
    if (!e->holders[state])
        e->holders[state] = mux_declare(e->logic, mux_str_of("Holder"), MUX_LEAST);
    mux_formula below = (e->scope == MUX_SCHEMA_ELEMENTS ? mux_some_element : mux_some)(
        e->logic, MUX_MOVE_PARENT, e->holders[state]);
    return state == e->schema->start ? mux_or(e->logic, is_root(e->logic), below) : below;
}

/* Where an element has this type, or with other xsi attributes one of its variants. */
static mux_formula place_of(encoder *e, size_t t) {
    const mux_placement *placed = &e->placements[t];
    if (placed->told_by == MUX_BY_NAME)
        return e->names[t];
    mux_formulas within = {0};
    for (size_t i = 0; i < placed->holders.count; i++)
        mux_add_chunk(&e->chunks, &within, in_holder(e, placed->holders.items[i]));
    return mux_chunk(&e->chunks,
                     mux_and(e->logic, e->names[t], mux_any_chunk(&e->chunks, &within)));
}

/* Holds where some attribute is not `allowed`. */
static mux_formula has_stray(mux_logic *logic, mux_formula allowed) {
    return mux_some(logic, MUX_MOVE_CHILD,
                    mux_and(logic, mux_is_kind(logic, MUX_ATTRIBUTE), mux_not(logic, allowed)));
}

/* Types that differ only in their names and places have one shape. */
typedef struct shape {
    uint32_t content;
    mux_formulas demands; /* each must hold at the element */
    mux_formulas permits; /* at each of its attributes, one must hold */
    mux_pairs places;     /* by variant, of the types that can be told from above */
} shape;

typedef struct shapes {
    MUX_ARRAY(shape) list;
    mux_intern keys;
    mux_buffer key;
} shapes;

/* NULL without memory. */
static shape *shape_of(encoder *e, shapes *all, const mux_element_type *type) {
    shape made = {.content = type->content};
    e->logic->failed |=
        !MUX_PUSH(made.demands, sequence_in(e, MUX_MOVE_FCHILD, type->content)) ||
        (type->all.count &&
         !MUX_PUSH(made.demands, mux_obeys_all_group(&e->maker, e->schema, type->all)));
    if (e->scope != MUX_SCHEMA_ELEMENTS)
        mux_add_value_rules(&e->maker, type, &made.demands, &made.permits);
    all->key.size = 0;
    mux_buffer_append(&all->key, (size_t[]){made.content, made.demands.count}, 2 * sizeof(size_t));
    mux_buffer_append(&all->key, made.demands.items, made.demands.count * sizeof(mux_formula));
    mux_buffer_append(&all->key, made.permits.items, made.permits.count * sizeof(mux_formula));
    uint32_t index = !all->key.failed && MUX_RESERVE(all->list, 1)
                         ? mux_intern_add(&all->keys, all->key.data, all->key.size)
                         : MUX_NONE;
    e->logic->failed |= index == MUX_NONE;
    if (index == all->list.count) {
        all->list.items[all->list.count++] = made;
    } else {
        free(made.demands.items);
        free(made.permits.items);
    }
    return index == MUX_NONE ? NULL : &all->list.items[index];
}

static mux_formula whole_body(encoder *e, const shape *of) {
    mux_formula body = MUX_TRUE;
    mux_formulas allowed = {0};
    for (size_t i = 0; i < of->demands.count; i++)
        body = mux_and(e->logic, body, of->demands.items[i]);
    for (size_t i = 0; i < of->permits.count; i++)
        mux_add_chunk(&e->chunks, &allowed, of->permits.items[i]);
    if (e->scope == MUX_SCHEMA_ELEMENTS)
        return body;
    return mux_and(e->logic, body,
                   mux_not(e->logic, has_stray(e->logic, mux_any_chunk(&e->chunks, &allowed))));
}

/* For MUX_MOSTLY_BY_PARENT: the element has no xsi:type, so its type is certain. */
static mux_formula is_uncast(encoder *e, const mux_element_type *type) {
    const mux_attribute_use *cast = mux_find_xsi(type, "type");
    if (cast->required)
        return MUX_FALSE;
    mux_formula has_cast = mux_some(e->logic, MUX_MOVE_CHILD, mux_name(e->logic, cast->name));
    return mux_and(e->logic, mux_not(e->logic, has_cast), mux_suits_variant(&e->maker, type));
}

static void sort_types(encoder *e, shapes *all) {
    for (size_t t = 0; t < e->schema->type_count && !e->logic->failed; t++) {
        const mux_element_type *type = &e->schema->types[t];
        shape *own = shape_of(e, all, type);
        if (own && e->placements[t].told_by >= MUX_MOSTLY_BY_PARENT) {
            e->bodies[t] = whole_body(e, own);
            if (e->placements[t].told_by == MUX_MOSTLY_BY_PARENT)
                push(e, &own->places, is_uncast(e, type), place_of(e, t));
        } else if (own) {
            e->bodies[t] =
                e->placements[t].has_variants ? mux_suits_variant(&e->maker, type) : MUX_TRUE;
            push(e, &own->places, e->bodies[t], place_of(e, t));
        }
    }
}

/* Holds at a permitted attribute. Each pair has a test of an attribute, and the elements that
 * permit it. Frees the list. */
static mux_formula any_permit(encoder *e, mux_pairs *permits) {
    merge(e, permits);
    for (size_t i = 0; i < permits->count; i++)
        permits->items[i].value = mux_some(e->logic, MUX_MOVE_PARENT, permits->items[i].value);
    return any_pair(e, permits);
}

/* Returns where an element violates a type that is told from above. */
static mux_formula encode_types(encoder *e) {
    mux_logic *logic = e->logic;
    shapes all = {0};
    mux_pairs violations = {0}, permits = {0}, contents = {0};
    sort_types(e, &all);
    for (size_t i = 0; i < all.list.count; i++) {
        shape *own = &all.list.items[i];
        mux_formula is_here = any_pair(e, &own->places);
        push(e, &contents, own->content, is_here);
        for (size_t k = 0; k < own->demands.count; k++)
            push(e, &violations, mux_not(logic, own->demands.items[k]), is_here);
        for (size_t k = 0; k < own->permits.count; k++)
            push(e, &permits, own->permits.items[k], is_here);
        free(own->demands.items);
        free(own->permits.items);
    }
    merge(e, &contents);
    mux_formula stray = has_stray(logic, any_permit(e, &permits));
    for (size_t i = 0; i < contents.count; i++) {
        mux_define(logic, e->holders[contents.items[i].key], contents.items[i].value);
        if (e->scope != MUX_SCHEMA_ELEMENTS)
            push(e, &violations, stray, contents.items[i].value);
    }
    free(contents.items);
    free(all.list.items);
    mux_intern_free(&all.keys);
    mux_buffer_free(&all.key);
    return any_pair(e, &violations);
}

/* What needs an xsi:type holds at few nodes, and so is merged before it meets a name. */
static mux_formula encode_choice(encoder *e, mux_choice choice) {
    mux_pairs options = {0};
    for (size_t i = 0; i < choice.count; i++) {
        uint32_t t = choice.types[i];
        const mux_attribute_use *cast = mux_find_xsi(&e->schema->types[t], "type");
        if (e->bodies[t] != MUX_TRUE && cast && cast->required)
            push(e, &options, e->names[t], e->bodies[t]);
        else
            push(e, &options, MUX_TRUE, mux_and(e->logic, e->names[t], e->bodies[t]));
    }
    return any_pair(e, &options);
}

/* In a?, b?, c? each state has the edges of the next and one more. With the commonest edges first,
 * the states share what they have in common. */
static void encode_state(encoder *e, uint32_t q, const mux_map *uses) {
    mux_logic *logic = e->logic;
    mux_formula stays = MUX_FALSE;
    mux_pairs leaving = {0};
    for (size_t i = 0; i < e->schema->states[q].edge_count; i++) {
        mux_schema_edge edge = e->schema->states[q].edges[i];
        if (edge.next == q)
            stays = e->choices[edge.choice];
        else
            push(
                e, &leaving, ~mux_map_find(uses, &edge, sizeof edge),
                mux_and(logic, e->choices[edge.choice], sequence_in(e, MUX_MOVE_RIGHT, edge.next)));
    }
    mux_pairs_sort(&leaving);
    mux_formulas ways = {0};
    for (size_t i = 0; i < leaving.count; i++)
        mux_add_chunk(&e->chunks, &ways, leaving.items[i].value);
    free(leaving.items);
    /* Skipping other kinds of node here takes half the states that moves by element would. */
    if (e->scope == MUX_SCHEMA_STRUCTURE)
        stays = mux_or(logic, stays, mux_is_kind(logic, MUX_ATTRIBUTE | MUX_VIEW_CONTENT));
    mux_define(logic, e->states[q],
               mux_or(logic, mux_any_chunk(&e->chunks, &ways),
                      mux_and(logic, stays, sequence_in(e, MUX_MOVE_RIGHT, q))));
}

static void encode_states(encoder *e) {
    const mux_schema *schema = e->schema;
    mux_map uses = {0}; /* how many states have each edge */
    for (size_t c = 0; c < schema->choice_count; c++)
        e->choices[c] = encode_choice(e, schema->choices[c]);
    for (const mux_schema_state *q = schema->states; q < schema->states + schema->state_count;
         q++) {
        for (size_t i = 0; i < q->edge_count && !e->logic->failed; i++) {
            uint32_t before = mux_map_find(&uses, &q->edges[i], sizeof *q->edges);
            e->logic->failed |= !mux_map_set(&uses, &q->edges[i], sizeof *q->edges,
                                             before == MUX_NONE ? 1 : before + 1);
        }
    }
    for (uint32_t q = 0; q < schema->state_count && !e->logic->failed; q++)
        encode_state(e, q, &uses);
    mux_map_free(&uses);
}

static mux_formula encode(encoder *e) {
    mux_logic *logic = e->logic;
    const mux_element_type *types = e->schema->types;
    for (size_t t = 0; t < e->schema->type_count; t++)
        e->names[t] = t && mux_is_same_wildcard(&types[t - 1], &types[t])
                          ? e->names[t - 1]
                          : mux_has_name_in(&e->maker, types[t].name);
    e->placements = mux_place_types(e->schema, e->names, e->scope != MUX_SCHEMA_ELEMENTS);
    logic->failed |= !e->placements;
    for (size_t q = 0; q < e->schema->state_count; q++)
        if (has_variable(e, q))
            e->states[q] = mux_declare(logic, mux_str_of("State"), MUX_LEAST);
    mux_formula violated = encode_types(e);
    encode_states(e);

    mux_formula flawed = mux_declare(logic, mux_str_of("Flawed"), MUX_LEAST);
    mux_define(logic, flawed,
               mux_or(logic, violated, mux_some_element(logic, MUX_MOVE_CHILD, flawed)));
    return mux_and(logic, mux_and(logic, is_root(logic), e->states[e->schema->start]),
                   mux_not(logic, flawed));
}

bool mux_schema_constraint(mux_logic *logic, const mux_schema *schema, mux_schema_scope scope,
                           mux_selection *selection, mux_error *error) {
    encoder e = {logic, schema, scope,
                 .chunks = {logic, .cuts = schema->type_count > MOST_TYPES_UNCUT}};
    e.maker.chunks = &e.chunks;
    logic->has_cheap_tests |= e.chunks.cuts;
    e.states = MUX_NEW(&e.arena, mux_formula, schema->state_count);
    e.holders = MUX_NEW(&e.arena, mux_formula, schema->state_count);
    e.choices = MUX_NEW(&e.arena, mux_formula, schema->choice_count);
    e.names = MUX_NEW(&e.arena, mux_formula, schema->type_count);
    e.bodies = MUX_NEW(&e.arena, mux_formula, schema->type_count);
    logic->failed |= e.arena.failed;
    if (!logic->failed)
        *selection = mux_select(logic, encode(&e),
                                scope == MUX_SCHEMA_ELEMENTS ? MUX_VIEW_ELEMENTS : MUX_VIEW_ALL);
    mux_placements_free(schema, e.placements);
    mux_rule_maker_free(&e.maker);
    mux_map_free(&e.chunks.variables);
    mux_arena_free(&e.arena);
    return mux_logic_check(logic, error);
}
