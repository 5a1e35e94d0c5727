/* Each content model becomes a nondeterministic automaton by Thompson's construction, and that a
 * deterministic one by the subset construction. Edges carry sets of types throughout. */
#include "ir/schema/draft.h"

enum {
    MAX_POSITIONS = 400000, /* of one content model, with its counts written out */
    MAX_STEPS = 30000000    /* of all the subset constructions together */
};

/* A state of the nondeterministic automaton. It reads an element of `types` and goes to `next`, or
 * else has ε-moves to `next` and `other`. */
typedef struct position {
    mux_particle types; /* MUX_VOID for ε-moves */
    uint32_t next, other;
    uint32_t seen; /* the last closure that reached it */
} position;

enum {
    ACCEPT,
    REJECT
};

typedef struct builder {
    mux_draft *draft;
    mux_grammar *grammar;
    uint32_t *entries;   /* the state of each particle that has been built, plus 1 */
    mux_numbers reached; /* types, in order of discovery */
    size_t work;

    /* For the content model in hand. */
    MUX_ARRAY(position) positions;
    mux_intern subsets;
    uint32_t first_state, closures;
    mux_numbers stack, subset;
    mux_pairs steps; /* a type, and a position that it leads to */
} builder;

static uint32_t too_large(builder *b) {
    if (mux_grammar_ok(b->grammar))
        mux_fail(&b->grammar->error, MUX_ERROR_LIMIT,
                 "too many states (the limit is %d in a schema); lower its occurrence bounds, or "
                 "leave them unbounded",
                 MUX_MAX_SCHEMA_STATES);
    return REJECT;
}

static uint32_t add_position(builder *b, mux_particle types, uint32_t next, uint32_t other) {
    if (b->positions.count == MAX_POSITIONS || ++b->work > MAX_STEPS)
        return too_large(b);
    if (MUX_PUSH(b->positions, (position){types, next, other, 0}))
        return (uint32_t)b->positions.count - 1;
    mux_fail_memory(&b->grammar->error);
    return REJECT;
}

static uint32_t either(builder *b, uint32_t one, uint32_t other) {
    return add_position(b, MUX_VOID, one, other);
}

static uint32_t expand(builder *b, mux_particle particle, uint32_t next);

/* x{2,4} is x x (x x?)?, and x{2,} is x x+. */
static uint32_t expand_repeat(builder *b, mux_particle_node node, uint32_t next) {
    uint32_t body = node.items[0], least = node.items[1], most = node.items[2], entry = next;
    if (most == MUX_UNBOUNDED) {
        uint32_t loop = either(b, next, REJECT), again = expand(b, body, loop);
        if (!mux_grammar_ok(b->grammar))
            return REJECT;
        b->positions.items[loop].other = again;
        entry = least ? again : loop;
        least -= least > 0;
    } else {
        for (uint32_t i = least; i < most && mux_grammar_ok(b->grammar); i++)
            entry = either(b, expand(b, body, entry), next);
    }
    for (uint32_t i = 0; i < least && mux_grammar_ok(b->grammar); i++)
        entry = expand(b, body, entry);
    return entry;
}

/* One position for each set of members that have been seen. */
static uint32_t expand_all(builder *b, mux_particle_node node, uint32_t next) {
    if (node.count > MUX_MAX_ALL_MEMBERS) {
        mux_fail(&b->grammar->error, MUX_ERROR_LIMIT,
                 "an all group within another group has %zu members, and the limit is %d",
                 node.count, MUX_MAX_ALL_MEMBERS);
        return REJECT;
    }
    mux_particle members[MUX_MAX_ALL_MEMBERS];
    uint32_t required = 0, sets = 1U << node.count;
    for (size_t i = 0; i < node.count; i++) {
        members[i] = node.items[i];
        if (!mux_particle_strip_optional(b->grammar, &members[i]))
            required |= 1U << i;
    }
    uint32_t *entries = malloc(sets * sizeof *entries), entry = REJECT;
    if (!entries)
        mux_fail_memory(&b->grammar->error);
    for (uint32_t seen = sets; mux_grammar_ok(b->grammar) && seen-- > 0;) {
        entry = (seen & required) == required ? next : REJECT;
        for (size_t i = 0; i < node.count; i++)
            if (!(seen >> i & 1))
                entry = either(b, expand(b, members[i], entries[seen | 1U << i]), entry);
        entries[seen] = entry;
    }
    free(entries);
    return entry;
}

/* The position that reads the particle and then is at `next`. Recurses to MUX_MAX_MODEL_DEPTH. */
static uint32_t expand(builder *b, mux_particle particle, uint32_t next) {
    if (!mux_grammar_ok(b->grammar) || ++b->work > MAX_STEPS)
        return too_large(b);
    mux_particle_node node = mux_particle_of(b->grammar, particle);
    uint32_t entry = REJECT;
    switch (node.kind) {
    case MUX_PARTICLE_TYPES:
        return add_position(b, particle, next, REJECT);
    case MUX_PARTICLE_SEQUENCE:
        for (size_t i = node.count; i-- > 0;)
            next = expand(b, node.items[i], next);
        return next;
    case MUX_PARTICLE_CHOICE:
        for (size_t i = 0; i < node.count; i++)
            entry = either(b, expand(b, node.items[i], next), entry);
        return entry;
    case MUX_PARTICLE_ALL:
        return expand_all(b, node, next);
    case MUX_PARTICLE_REPEAT:
        return expand_repeat(b, node, next);
    }
    return entry;
}

/* The state for the ε-closure of the positions on the stack, which it empties. */
static uint32_t close_stack(builder *b) {
    b->closures++;
    b->subset.count = 0;
    while (b->stack.count) {
        uint32_t at = b->stack.items[--b->stack.count];
        position *p = &b->positions.items[at];
        if (at == REJECT || p->seen == b->closures)
            continue;
        p->seen = b->closures;
        b->work++;
        if (at == ACCEPT || p->types != MUX_VOID) {
            mux_grammar_push(b->grammar, &b->subset, at);
        } else {
            mux_grammar_push(b->grammar, &b->stack, p->next);
            mux_grammar_push(b->grammar, &b->stack, p->other);
        }
    }
    mux_numbers_sort(&b->subset);
    uint32_t number =
        mux_intern_add(&b->subsets, b->subset.items, b->subset.count * sizeof *b->subset.items);
    if (number == MUX_NONE)
        mux_fail_memory(&b->grammar->error);
    else if (b->first_state + number >= MUX_MAX_SCHEMA_STATES || b->work > MAX_STEPS)
        too_large(b);
    return b->first_state + number;
}

/* Lists where each type leads from a subset, by type. Returns whether the subset accepts. */
static bool list_steps(builder *b, mux_str subset) {
    const uint32_t *members = (const void *)subset.data;
    bool final = false;
    b->steps.count = 0;
    for (size_t i = 0; i < subset.size / sizeof *members && b->work <= MAX_STEPS; i++) {
        position p = b->positions.items[members[i]];
        mux_particle_node types = mux_particle_of(b->grammar, p.types);
        final |= members[i] == ACCEPT;
        b->work += types.count;
        for (size_t k = 0; k < types.count; k++)
            if (!MUX_PUSH(b->steps, (mux_pair){types.items[k], p.next}))
                mux_fail_memory(&b->grammar->error);
    }
    if (b->work > MAX_STEPS)
        too_large(b);
    else
        mux_pairs_sort(&b->steps);
    return final;
}

static void reach(builder *b, uint32_t type) {
    if (b->draft->contents[type] == MUX_NONE) {
        b->draft->contents[type] = MUX_SCHEMA_END; /* until its turn comes */
        mux_grammar_push(b->grammar, &b->reached, type);
    }
}

static void add_state(builder *b, mux_str subset) {
    mux_draft *draft = b->draft;
    mux_draft_state state = {list_steps(b, subset), (uint32_t)draft->edges.count, 0};
    for (size_t i = 0; i < b->steps.count && mux_grammar_ok(b->grammar); state.edge_count++) {
        uint32_t type = b->steps.items[i].key;
        for (; i < b->steps.count && b->steps.items[i].key == type; i++)
            mux_grammar_push(b->grammar, &b->stack, b->steps.items[i].value);
        reach(b, type);
        mux_schema_edge edge = {mux_draft_add_choice(draft, &(mux_numbers){&type, 1, 1}),
                                close_stack(b)};
        if (!MUX_PUSH(draft->edges, edge))
            mux_fail_memory(&b->grammar->error);
    }
    if (state.edge_count && mux_grammar_ok(b->grammar))
        state.edge_count =
            mux_draft_join_edges(draft, draft->edges.items + state.first_edge, state.edge_count);
    draft->edges.count = state.first_edge + state.edge_count;
    if (!MUX_PUSH(draft->states, state))
        mux_fail_memory(&b->grammar->error);
}

static uint32_t state_of(builder *b, mux_particle model) {
    if (b->entries[model])
        return b->entries[model] - 1;
    b->first_state = (uint32_t)b->draft->states.count;
    b->entries[model] = b->first_state + 1;
    b->positions.count = 0;
    for (int fixed = ACCEPT; fixed <= REJECT; fixed++)
        either(b, REJECT, REJECT);
    mux_grammar_push(b->grammar, &b->stack, expand(b, model, ACCEPT));
    if (mux_grammar_ok(b->grammar))
        close_stack(b);
    for (size_t i = 0; i < b->subsets.keys.count && mux_grammar_ok(b->grammar); i++)
        add_state(b, b->subsets.keys.items[i]);
    mux_intern_free(&b->subsets);
    return b->first_state;
}

static void build_contents(builder *b) {
    mux_grammar *grammar = b->grammar;
    for (size_t i = 0; i < b->reached.count && mux_grammar_ok(grammar); i++) {
        const mux_element_type *type = &grammar->types.items[b->reached.items[i]];
        uint32_t content = state_of(b, type->content);
        b->draft->contents[b->reached.items[i]] = content;
        if (grammar->error.code == MUX_ERROR_LIMIT)
            mux_fail(&grammar->error, MUX_ERROR_LIMIT, "in the content of '%.*s': %s",
                     MUX_STR_ARG(type->name.test.name), grammar->error.message);
    }
}

bool mux_draft_determinise(mux_draft *draft) {
    mux_grammar *grammar = draft->grammar;
    mux_numbers roots = {0};
    for (size_t i = 0; i < grammar->roots.count; i++)
        mux_grammar_push(grammar, &roots, mux_particle_type(grammar, grammar->roots.items[i]));
    mux_particle document = mux_particle_group(grammar, MUX_PARTICLE_CHOICE, &roots);

    builder b = {.draft = draft, .grammar = grammar};
    b.entries = calloc(grammar->particles.keys.count + 2, sizeof *b.entries);
    draft->contents = malloc((grammar->types.count + 1) * sizeof *draft->contents);
    if (b.entries && draft->contents) {
        for (size_t type = 0; type < grammar->types.count; type++)
            draft->contents[type] = MUX_NONE;
        state_of(&b, MUX_EMPTY); /* first, so that it is MUX_SCHEMA_END */
        draft->start = state_of(&b, document);
        build_contents(&b);
    } else {
        mux_fail_memory(&grammar->error);
    }
    free(b.entries);
    free(b.reached.items);
    free(b.positions.items);
    free(b.stack.items);
    free(b.subset.items);
    free(b.steps.items);
    return mux_grammar_ok(grammar);
}
