#include "ir/schema/grammar.h"

/* A particle is stored as its own key: these words, then its items. */
enum {
    KIND,
    DEPTH,
    HEADER_WORDS
};

/* MUX_VOID and MUX_EMPTY have no key. */
enum {
    FIRST_STORED = 2
};

void mux_grammar_free(mux_grammar *grammar) {
    free(grammar->types.items);
    free(grammar->roots.items);
    mux_arena_free(&grammar->arena);
    mux_intern_free(&grammar->particles);
}

bool mux_grammar_ok(mux_grammar *grammar) {
    if (grammar->error.code != MUX_OK)
        return false;
    return !grammar->arena.failed || mux_fail_memory(&grammar->error);
}

void mux_grammar_push(mux_grammar *grammar, mux_numbers *list, uint32_t number) {
    if (!MUX_PUSH(*list, number))
        mux_fail_memory(&grammar->error);
}

uint32_t mux_grammar_add(mux_grammar *grammar, mux_element_type type) {
    if (grammar->types.count == MUX_MAX_TYPES)
        mux_fail(&grammar->error, MUX_ERROR_LIMIT, "the schema has more than %d element types",
                 MUX_MAX_TYPES);
    else if (!MUX_PUSH(grammar->types, type))
        mux_fail_memory(&grammar->error);
    else
        return (uint32_t)grammar->types.count - 1;
    return MUX_NONE;
}

const mux_simple_type *mux_grammar_simple_type(mux_grammar *grammar, mux_simple_type type) {
    mux_arena *arena = &grammar->arena;
    type.parts = mux_arena_copy(arena, type.parts, type.part_count, sizeof(mux_simple_type *));
    type.facets = mux_arena_copy(arena, type.facets, type.facet_count, sizeof(mux_facet));
    return arena->failed ? NULL : mux_arena_copy(arena, &type, 1, sizeof type);
}

const mux_simple_type *mux_grammar_fixed_type(mux_grammar *grammar, const mux_simple_type *base,
                                              mux_str value) {
    mux_facet only = {MUX_FACET_ENUMERATION, value};
    mux_simple_type fixed = {MUX_RESTRICTION, mux_white_space_of(base), NULL, &base, 1, &only, 1};
    return mux_grammar_simple_type(grammar, fixed);
}

static int compare_pairs(const void *a, const void *b) {
    const mux_pair *left = a, *right = b;
    if (left->key != right->key)
        return left->key < right->key ? -1 : 1;
    return (left->value > right->value) - (left->value < right->value);
}

void mux_pairs_sort(mux_pairs *pairs) {
    if (pairs->count)
        qsort(pairs->items, pairs->count, sizeof *pairs->items, compare_pairs);
}

mux_particle_node mux_particle_of(const mux_grammar *grammar, mux_particle particle) {
    if (particle < FIRST_STORED)
        return (mux_particle_node){.kind = particle == MUX_VOID ? MUX_PARTICLE_CHOICE
                                                                : MUX_PARTICLE_SEQUENCE};
    mux_str key = grammar->particles.keys.items[particle - FIRST_STORED];
    const uint32_t *words = (const void *)key.data;
    return (mux_particle_node){(mux_particle_kind)words[KIND], words[DEPTH], words + HEADER_WORDS,
                               key.size / sizeof *words - HEADER_WORDS};
}

bool mux_particle_strip_optional(const mux_grammar *grammar, mux_particle *particle) {
    mux_particle_node node = mux_particle_of(grammar, *particle);
    bool optional = node.kind == MUX_PARTICLE_REPEAT && node.items[1] == 0 && node.items[2] == 1;
    if (optional)
        *particle = node.items[0];
    return optional;
}

static mux_particle store(mux_grammar *grammar, mux_particle_node node) {
    if (!mux_grammar_ok(grammar))
        return MUX_VOID;
    if (node.depth > MUX_MAX_MODEL_DEPTH) {
        mux_fail(&grammar->error, MUX_ERROR_LIMIT, "a content model is nested more than %d deep",
                 MUX_MAX_MODEL_DEPTH);
        return MUX_VOID;
    }
    size_t size = (HEADER_WORDS + node.count) * sizeof(uint32_t);
    uint32_t *words = malloc(size), number = MUX_NONE;
    if (words) {
        words[KIND] = node.kind;
        words[DEPTH] = node.depth;
        memcpy(words + HEADER_WORDS, node.items, node.count * sizeof *words);
        number = mux_intern_add(&grammar->particles, words, size);
        free(words);
    }
    if (number != MUX_NONE)
        return number + FIRST_STORED;
    mux_fail_memory(&grammar->error);
    return MUX_VOID;
}

mux_particle mux_particle_type(mux_grammar *grammar, uint32_t type) {
    return store(grammar, (mux_particle_node){MUX_PARTICLE_TYPES, 0, &type, 1});
}

mux_particle mux_particle_repeat(mux_grammar *grammar, mux_particle body, uint32_t least,
                                 uint32_t most) {
    if (most == 0 || body == MUX_EMPTY || (body == MUX_VOID && least == 0))
        return MUX_EMPTY;
    if (body == MUX_VOID || (least == 1 && most == 1))
        return body;
    uint32_t items[] = {body, least, most};
    uint32_t depth = mux_particle_of(grammar, body).depth + 1;
    return store(grammar, (mux_particle_node){MUX_PARTICLE_REPEAT, depth, items, 3});
}

/* Turns the alternatives that are single elements into one, so that (a | b | ...)* is one state
 * from the start, however many names it lists. */
static void merge_types(mux_grammar *grammar, mux_numbers *members) {
    mux_numbers types = {0};
    size_t kept = 0;
    for (size_t i = 0; i < members->count; i++) {
        mux_particle_node node = mux_particle_of(grammar, members->items[i]);
        if (node.kind != MUX_PARTICLE_TYPES)
            members->items[kept++] = members->items[i];
        else
            for (size_t k = 0; k < node.count; k++)
                mux_grammar_push(grammar, &types, node.items[k]);
    }
    mux_numbers_sort(&types);
    if (types.count)
        members->items[kept++] =
            store(grammar, (mux_particle_node){MUX_PARTICLE_TYPES, 0, types.items, types.count});
    members->count = kept;
    mux_numbers_sort(members);
    free(types.items);
}

mux_particle mux_particle_group(mux_grammar *grammar, mux_particle_kind kind,
                                mux_numbers *members) {
    mux_particle neutral = kind == MUX_PARTICLE_CHOICE ? MUX_VOID : MUX_EMPTY;
    if (kind == MUX_PARTICLE_CHOICE)
        merge_types(grammar, members);

    mux_particle_node node = {.kind = kind, .items = members->items};
    for (size_t i = 0; i < members->count; i++) {
        if (members->items[i] == neutral)
            continue;
        uint32_t depth = mux_particle_of(grammar, members->items[i]).depth + 1;
        node.depth = depth > node.depth ? depth : node.depth;
        members->items[node.count++] = members->items[i];
    }
    mux_particle group = node.count == 0   ? neutral
                         : node.count == 1 ? node.items[0]
                                           : store(grammar, node);
    free(members->items);
    *members = (mux_numbers){0};
    return group;
}
