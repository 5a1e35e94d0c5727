/* From a grammar to a schema: the passes in order, then a copy of what the start state reaches. */
#include "ir/schema/draft.h"

/* New numbers for a draft's states, choices or types, in order of discovery. */
typedef struct numbering {
    uint32_t *new_of; /* plus 1 */
    uint32_t *old_of;
    uint32_t count;
} numbering;

typedef struct packer {
    const mux_draft *draft;
    numbering states, choices, types;
} packer;

static numbering new_numbering(mux_arena *arena, size_t most) {
    return (numbering){MUX_NEW(arena, uint32_t, most), MUX_NEW(arena, uint32_t, most), 0};
}

static uint32_t number(numbering *numbers, uint32_t old) {
    if (!numbers->new_of[old]) {
        numbers->old_of[numbers->count++] = old;
        numbers->new_of[old] = numbers->count;
    }
    return numbers->new_of[old] - 1;
}

static void discover(packer *p) {
    const mux_draft *draft = p->draft;
    number(&p->states, MUX_SCHEMA_END);
    number(&p->states, draft->start);
    for (uint32_t q = 0, c = 0; q < p->states.count; q++) {
        uint32_t old = p->states.old_of[q];
        for (uint32_t e = 0; e < draft->states.items[old].edge_count; e++) {
            number(&p->states, mux_draft_edges(draft, old)[e].next);
            number(&p->choices, mux_draft_edges(draft, old)[e].choice);
        }
        for (; c < p->choices.count; c++) {
            mux_choice choice = mux_draft_choice(draft, p->choices.old_of[c]);
            for (size_t i = 0; i < choice.count; i++) {
                number(&p->types, choice.types[i]);
                number(&p->states, draft->contents[choice.types[i]]);
            }
        }
    }
}

static mux_schema_state pack_state(packer *p, mux_arena *arena, uint32_t old) {
    mux_draft_state state = p->draft->states.items[old];
    mux_schema_edge *edges = MUX_NEW(arena, mux_schema_edge, state.edge_count);
    for (uint32_t e = 0; edges && e < state.edge_count; e++) {
        mux_schema_edge edge = mux_draft_edges(p->draft, old)[e];
        edges[e] =
            (mux_schema_edge){number(&p->choices, edge.choice), number(&p->states, edge.next)};
    }
    return (mux_schema_state){state.final, edges, state.edge_count};
}

static mux_choice pack_choice(packer *p, mux_arena *arena, uint32_t old) {
    mux_choice choice = mux_draft_choice(p->draft, old);
    mux_numbers types = {.items = MUX_NEW(arena, uint32_t, choice.count)};
    for (size_t i = 0; types.items && i < choice.count; i++)
        types.items[types.count++] = number(&p->types, choice.types[i]);
    mux_numbers_sort(&types);
    return (mux_choice){types.items, types.count};
}

/* A member keeps the types that are of use. */
static void pack_all_group(const packer *p, mux_arena *arena, mux_all_group *all) {
    mux_all_member *members = mux_arena_copy(arena, all->members, all->count, sizeof *members);
    for (size_t i = 0; members && i < all->count; i++) {
        mux_choice old = members[i].choice;
        mux_numbers types = {.items = MUX_NEW(arena, uint32_t, old.count)};
        for (size_t k = 0; types.items && k < old.count; k++)
            if (p->types.new_of[old.types[k]])
                types.items[types.count++] = p->types.new_of[old.types[k]] - 1;
        mux_numbers_sort(&types);
        members[i].choice = (mux_choice){types.items, types.count};
    }
    all->members = members;
}

static void pack_parts(packer *p, mux_schema *schema) {
    const mux_draft *draft = p->draft;
    mux_arena *arena = &schema->arena;
    mux_element_type *types = MUX_NEW(arena, mux_element_type, p->types.count);
    mux_choice *choices = MUX_NEW(arena, mux_choice, p->choices.count);
    mux_schema_state *states = MUX_NEW(arena, mux_schema_state, p->states.count);
    if (arena->failed)
        return;
    for (; schema->type_count < p->types.count; schema->type_count++) {
        uint32_t old = p->types.old_of[schema->type_count];
        types[schema->type_count] = draft->grammar->types.items[old];
        types[schema->type_count].content = number(&p->states, draft->contents[old]);
        if (types[schema->type_count].all.count)
            pack_all_group(p, arena, &types[schema->type_count].all);
    }
    for (; schema->choice_count < p->choices.count; schema->choice_count++)
        choices[schema->choice_count] =
            pack_choice(p, arena, p->choices.old_of[schema->choice_count]);
    for (; schema->state_count < p->states.count; schema->state_count++)
        states[schema->state_count] = pack_state(p, arena, p->states.old_of[schema->state_count]);
    schema->types = types;
    schema->choices = choices;
    schema->states = states;
    schema->start = number(&p->states, draft->start);
}

static mux_schema *pack(const mux_draft *draft) {
    mux_grammar *grammar = draft->grammar;
    mux_arena scratch = {0};
    packer p = {draft, new_numbering(&scratch, draft->states.count),
                new_numbering(&scratch, draft->choices.keys.count),
                new_numbering(&scratch, grammar->types.count)};
    mux_schema *schema = scratch.failed ? NULL : calloc(1, sizeof *schema);
    if (schema) {
        schema->arena = grammar->arena;
        grammar->arena = (mux_arena){0};
        discover(&p);
        pack_parts(&p, schema);
    }
    mux_arena_free(&scratch);
    if (schema && !schema->arena.failed)
        return schema;
    mux_schema_free(schema);
    mux_fail_memory(&grammar->error);
    return NULL;
}

mux_schema *mux_grammar_compile(mux_grammar *grammar, mux_error *error) {
    mux_draft draft = {.grammar = grammar};
    mux_schema *schema = NULL;
    mux_loosen_all_groups(grammar);
    if (mux_grammar_ok(grammar) && mux_draft_determinise(&draft) && mux_draft_prune(&draft) &&
        mux_draft_minimise(&draft))
        schema = pack(&draft);
    if (!schema && error)
        *error = grammar->error;
    free(draft.states.items);
    free(draft.edges.items);
    free(draft.contents);
    mux_intern_free(&draft.choices);
    return schema;
}

void mux_schema_free(mux_schema *schema) {
    if (schema)
        mux_arena_free(&schema->arena);
    free(schema);
}

static bool covers(mux_name_test wide, mux_name_test name) {
    return wide.match == MUX_NAME_ANY ||
           (mux_str_equal(wide.uri, name.uri) &&
            (wide.match == MUX_NAME_URI || mux_str_equal(wide.name, name.name)));
}

bool mux_name_class_has(mux_name_class names, mux_name_test name) {
    bool has = covers(names.test, name);
    for (size_t i = 0; has && i < names.except_count; i++)
        has = !covers(names.except[i], name);
    return has;
}

const mux_attribute_use *mux_find_xsi(const mux_element_type *type, const char *name) {
    for (size_t i = 0; i < type->attribute_count; i++)
        if (mux_str_is(type->attributes[i].name.name, name) &&
            mux_str_is(type->attributes[i].name.uri, MUX_XSI_NAMESPACE))
            return &type->attributes[i];
    return NULL;
}
