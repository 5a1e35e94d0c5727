#include "ir/schema/placement.h"

/* What an element's start tag shows of its type. */
typedef struct signature {
    uint32_t name, type;
    mux_str cast; /* the local name that its xsi:type must have, or empty */
    bool is_nil;
} signature;

typedef struct placer {
    const mux_schema *schema;
    const uint32_t *names;
    bool sees_attributes;
    mux_placement *placements;
    MUX_ARRAY(signature) signatures; /* of the types that could be taken for each other */
    uint32_t *visits;                /* of each state, then each choice: the last holder plus 1 */
    bool failed;
} placer;

static void add_signature(placer *p, uint32_t t) {
    const mux_attribute_use *cast = mux_find_xsi(&p->schema->types[t], "type");
    const mux_attribute_use *nil = mux_find_xsi(&p->schema->types[t], "nil");
    signature added = {p->names[t], t, {"", 0}, p->sees_attributes && nil && nil->required};
    if (p->sees_attributes && cast && cast->required)
        added.cast = cast->value.values[0];
    p->failed |= !MUX_PUSH(p->signatures, added);
}

static int compare_signatures(const void *a, const void *b) {
    const signature *left = a, *right = b;
    if (left->name != right->name)
        return left->name < right->name ? -1 : 1;
    if (left->is_nil != right->is_nil)
        return left->is_nil - right->is_nil;
    if (left->cast.size != right->cast.size)
        return left->cast.size < right->cast.size ? -1 : 1;
    return memcmp(left->cast.data, right->cast.data, left->cast.size);
}

static void require(placer *p, const signature *signatures, size_t count, mux_told_by needed) {
    for (size_t i = 0; i < count; i++)
        if (p->placements[signatures[i].type].told_by < needed)
            p->placements[signatures[i].type].told_by = needed;
}

/* Only the local part of an xsi:type is looked at, so it may name two types. */
static void compare_variants(placer *p, const signature *signatures, size_t count,
                             mux_told_by needed) {
    mux_told_by for_casts = needed < MUX_MOSTLY_BY_PARENT ? needed : MUX_MOSTLY_BY_PARENT;
    for (const signature *one = signatures; count > 1 && one < signatures + count; one++) {
        const mux_attribute_use *own = mux_find_xsi(&p->schema->types[one->type], "type");
        bool repeats = one > signatures && !compare_signatures(one - 1, one);
        if (!one->cast.size && (repeats || (!own && signatures[count - 1].cast.size))) {
            require(p, signatures, count, needed);
            return;
        }
        if (repeats)
            require(p, one - 1, 2, for_casts);
        for (size_t i = 0; own && !one->cast.size && i < own->value.value_count; i++) {
            signature cast = {one->name, .cast = own->value.values[i], .is_nil = one->is_nil};
            const signature *same =
                bsearch(&cast, signatures, count, sizeof cast, compare_signatures);
            require(p, same, same != NULL, for_casts);
            require(p, one, same != NULL, for_casts);
        }
    }
}

static bool may_share_name(const mux_element_type *wildcard, const mux_element_type *other) {
    if (other->name.test.match != MUX_NAME_ANY)
        return mux_name_class_has(wildcard->name, other->name.test);
    return wildcard->name.test.match == MUX_NAME_ANY ||
           mux_name_class_has(other->name, wildcard->name.test);
}

/* The signatures are sorted. This is how many in a row have the name of the first. */
static size_t run_from(const placer *p, size_t first) {
    size_t end = first + 1;
    while (end < p->signatures.count &&
           p->signatures.items[end].name == p->signatures.items[first].name)
        end++;
    return end - first;
}

static void compare_wildcard(placer *p, const signature *wild, size_t count, mux_told_by needed) {
    const mux_element_type *types = p->schema->types;
    bool shares = false;
    for (size_t at = 0, size; at < p->signatures.count; at += size) {
        const signature *other = p->signatures.items + at;
        size = run_from(p, at);
        if (other != wild && may_share_name(&types[wild->type], &types[other->type])) {
            require(p, other, size, needed);
            shares = true;
        }
    }
    require(p, wild, shares ? count : 0, needed);
}

/* Where one element could have two of the signatures, their types need at least `needed`. */
static void compare_all(placer *p, mux_told_by needed) {
    if (p->signatures.count)
        qsort(p->signatures.items, p->signatures.count, sizeof(signature), compare_signatures);
    for (size_t at = 0, count; at < p->signatures.count; at += count) {
        const signature *first = p->signatures.items + at;
        count = run_from(p, at);
        compare_variants(p, first, count, needed);
        if (mux_is_wildcard(&p->schema->types[first->type]))
            compare_wildcard(p, first, count, needed);
        for (size_t i = 0; i < count; i++)
            p->placements[first[i].type].has_variants |=
                count > 1 && (first[count - 1].cast.size || first[count - 1].is_nil);
    }
    p->signatures.count = 0;
}

static bool is_new(const placer *p, size_t index, uint32_t holder) {
    bool was_visited = p->visits[index] == holder + 1;
    p->visits[index] = holder + 1;
    return !was_visited;
}

static void add_holder(placer *p, uint32_t holder, mux_choice choice) {
    for (size_t i = 0; i < choice.count; i++) {
        mux_numbers *holders = &p->placements[choice.types[i]].holders;
        if (holders->count && holders->items[holders->count - 1] == holder)
            continue;
        p->failed |= !MUX_PUSH(*holders, holder);
        if (p->placements[choice.types[i]].told_by != MUX_BY_NAME)
            add_signature(p, choice.types[i]);
    }
}

static void survey_holder(placer *p, uint32_t holder) {
    const mux_schema *schema = p->schema;
    mux_numbers waiting = {0};
    p->failed |= is_new(p, holder, holder) && !MUX_PUSH(waiting, holder);
    while (waiting.count) {
        const mux_schema_state *state = &schema->states[waiting.items[--waiting.count]];
        for (size_t e = 0; e < state->edge_count; e++) {
            mux_schema_edge edge = state->edges[e];
            p->failed |= is_new(p, edge.next, holder) && !MUX_PUSH(waiting, edge.next);
            if (is_new(p, schema->state_count + edge.choice, holder))
                add_holder(p, holder, schema->choices[edge.choice]);
        }
    }
    free(waiting.items);
    compare_all(p, MUX_BY_CONTENT);
}

/* If only its content tells a parent's type, then the parent cannot tell its children's. */
static void spread_down(placer *p, bool *is_hidden) {
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t t = 0; t < p->schema->type_count; t++) {
            mux_placement *placed = &p->placements[t];
            for (size_t i = 0; placed->told_by != MUX_BY_NAME && i < placed->holders.count; i++)
                if (is_hidden[placed->holders.items[i]])
                    placed->told_by = MUX_BY_CONTENT;
            bool *hides = &is_hidden[p->schema->types[t].content];
            changed |= placed->told_by == MUX_BY_CONTENT && !*hides;
            *hides |= placed->told_by == MUX_BY_CONTENT;
        }
    }
}

static void place(placer *p, bool *is_holder) {
    const mux_schema *schema = p->schema;
    is_holder[schema->start] = true;
    for (uint32_t t = 0; t < schema->type_count; t++) {
        add_signature(p, t);
        is_holder[schema->types[t].content] = true;
    }
    compare_all(p, MUX_BY_PARENT);
    for (uint32_t q = 0; q < schema->state_count; q++) {
        if (is_holder[q])
            survey_holder(p, q);
        is_holder[q] = false;
    }
    spread_down(p, is_holder);
}

mux_placement *mux_place_types(const mux_schema *schema, const uint32_t *names,
                               bool sees_attributes) {
    placer p = {schema, names, sees_attributes,
                calloc(schema->type_count + 1, sizeof *p.placements),
                .visits = calloc(schema->state_count + schema->choice_count, sizeof *p.visits)};
    bool *flags = calloc(schema->state_count, sizeof *flags);
    p.failed = !p.placements || !p.visits || !flags;
    if (!p.failed)
        place(&p, flags);
    free(flags);
    free(p.visits);
    free(p.signatures.items);
    if (p.failed)
        mux_placements_free(schema, p.placements);
    return p.failed ? NULL : p.placements;
}

void mux_placements_free(const mux_schema *schema, mux_placement *placements) {
    for (size_t t = 0; placements && t < schema->type_count; t++)
        free(placements[t].holders.items);
    free(placements);
}
