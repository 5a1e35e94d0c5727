#include "ir/solver/search/universe.h"

#include "ir/solver/alphabet/declared.h"

/* A state: a point in a list of children. Each set of letters says what may come, and is false if
 * nothing of that kind may, or the view lacks it. `comments` includes processing instructions. */
typedef struct position {
    uint32_t elements; /* the schema's state */
    mux_bdd attributes, text, comments;
    uint32_t flags;
    uint32_t group;        /* its number in `groups` plus 1, or 0 */
    uint32_t seen, passed; /* the counted members that have come; how many others are behind */
} position;

enum {
    NEEDS_ATTRIBUTE = 1,
    NEEDS_ELEMENT = 2,
    AFTER_TEXT = 4
};

enum {
    END = 0,             /* the state of no children */
    CLASSES_PER_TYPE = 2 /* with and without child elements, where that bears on the value */
};

enum {
    SMALL_GROUP = 6,
    MOST_NAMED_MEMBERS = 8,
    LARGER_GROUP = 12
};

/* The members of an all group, the counted ones first. */
typedef struct group {
    struct member {
        uint32_t choice;
        bool required;
    } * members;
    uint32_t count, counted;
    bool may_be_empty;
} group;

typedef struct builder {
    const mux_alphabet *alphabet;
    const mux_schema *schema;
    mux_universe *universe;
    mux_universe_options options;
    mux_intern positions, leaves;
    MUX_ARRAY(group) groups;
    mux_arena arena;
    mux_bdd undeclared; /* the letters that a wildcard may admit */
    uint32_t groups_met, first_leaf_choice;
    mux_bdd text[MUX_TEXT_VALUE + 1], comments;
    bool failed;
} builder;

static const mux_schema *any_document(void) {
    static const mux_name_class attribute = {.test = {.kinds = MUX_ATTRIBUTE}};
    static const mux_element_type type = {.name.test = {.kinds = MUX_ELEMENT},
                                          .content = 1,
                                          .text = MUX_TEXT_VALUE,
                                          .wildcards = &attribute,
                                          .wildcard_count = 1};
    static const uint32_t only_type = 0;
    static const mux_choice choice = {&only_type, 1};
    static const mux_schema_edge again = {0, 1}, once = {0, MUX_SCHEMA_END};
    static const mux_schema_state states[] = {
        {true, NULL, 0}, {true, &again, 1}, {false, &once, 1}};
    static const mux_schema schema = {&type,     &choice, states, 1, 1, MUX_COUNT_OF(states),
                                      .start = 2};
    return &schema;
}

static uint32_t state_at(builder *b, position at) {
    uint32_t state = mux_intern_add(&b->positions, &at, sizeof at);
    b->failed |= state == MUX_NONE;
    return state;
}

static mux_bdd real_letters(const builder *b, uint32_t kinds, mux_bdd letters) {
    mux_bdd_session *session = b->alphabet->session;
    letters = mux_bdd_and(session, mux_letters_of_kind(b->alphabet, kinds), letters);
    return mux_bdd_and(session, letters, b->alphabet->real);
}

static position start_of_content(const builder *b, const mux_element_type *type) {
    position at = {type->content, .text = b->text[type->text], .comments = b->comments};
    if (type->text == MUX_TEXT_NONE && mux_is_dtd_type(type))
        at.comments = MUX_BDD_FALSE;
    if (!(b->alphabet->view & MUX_ATTRIBUTE))
        return at;
    at.attributes = real_letters(b, MUX_ATTRIBUTE, mux_letters_of_attributes(b->alphabet, type));
    for (size_t i = 0; i < type->attribute_count; i++)
        if (type->attributes[i].required)
            at.flags = NEEDS_ATTRIBUTE;
    return at;
}

static void add_class(builder *b, mux_node_class added) {
    b->failed |= !MUX_PUSH(b->universe->classes, added);
}

static bool may_be_childless(const mux_schema *schema, const mux_element_type *type) {
    for (size_t i = 0; i < type->all.count && !type->all.may_be_empty; i++)
        if (type->all.members[i].required)
            return false;
    return schema->states[type->content].final;
}

static void add_type(builder *b, const mux_element_type *type, mux_bdd names) {
    mux_bdd_session *session = b->alphabet->session;
    mux_bdd letters = real_letters(
        b, MUX_ELEMENT, mux_bdd_and(session, names, mux_letters_of_type(b->alphabet, type)));
    if (mux_is_wildcard(type))
        letters = mux_bdd_and(session, letters, b->undeclared);
    if (type->is_odd_cast && !b->options.with_odd_casts)
        letters = MUX_BDD_FALSE;
    mux_bdd blank = MUX_BDD_TRUE;
    if (type->text != MUX_TEXT_VALUE)
        blank = mux_blank_letters(b->alphabet, type->text == MUX_TEXT_NONE);
    position at = start_of_content(b, type);
    at.group = type->all.count ? ++b->groups_met : 0;
    mux_node_class childless = {MUX_ELEMENT, MUX_BDD_FALSE, END, type};
    if (blank != MUX_BDD_TRUE && may_be_childless(b->schema, type)) {
        position leaf = at;
        leaf.elements = MUX_SCHEMA_END;
        leaf.group = 0;
        childless.letters = mux_bdd_and(session, letters, blank);
        childless.content = state_at(b, leaf);
        at.flags |= NEEDS_ELEMENT;
    }
    add_class(b, childless);
    add_class(b, (mux_node_class){MUX_ELEMENT, letters, state_at(b, at), type});
}

static uint32_t close_choice(builder *b, size_t first_member) {
    mux_universe *universe = b->universe;
    mux_index_range members = {(uint32_t)first_member,
                               (uint32_t)(universe->members.count - first_member)};
    b->failed |= !MUX_PUSH(universe->choices, members);
    return (uint32_t)universe->choices.count - 1;
}

static void add_members(builder *b, mux_choice choice) {
    mux_universe *universe = b->universe;
    for (uint32_t i = 0; i < choice.count * CLASSES_PER_TYPE && !b->failed; i++) {
        uint32_t member =
            choice.types[i / CLASSES_PER_TYPE] * CLASSES_PER_TYPE + i % CLASSES_PER_TYPE;
        if (universe->classes.items[member].letters != MUX_BDD_FALSE)
            b->failed |= !MUX_PUSH(universe->members, member);
    }
}

static uint32_t add_schema_choice(builder *b, mux_choice choice) {
    size_t first = b->universe->members.count;
    add_members(b, choice);
    return close_choice(b, first);
}

static bool is_named_by_test(const builder *b, mux_choice choice) {
    const mux_intern *words = &b->alphabet->fields[MUX_PART_LOCAL].words;
    for (size_t i = 0; i < choice.count; i++) {
        mux_str name = b->schema->types[choice.types[i]].name.test.name;
        if (mux_intern_find(words, name.data, name.size) != MUX_NONE)
            return true;
    }
    return false;
}

static void add_group(builder *b, mux_all_group all) {
    group g = {MUX_NEW(&b->arena, struct member, all.count), .may_be_empty = all.may_be_empty};
    bool *counted = MUX_NEW(&b->arena, bool, all.count);
    b->failed |= b->arena.failed;
    bool small = all.count <= (b->options.counting == MUX_COUNT_MORE ? LARGER_GROUP : SMALL_GROUP);
    for (size_t i = 0; !b->failed && i < all.count; i++) {
        mux_all_member member = all.members[i];
        counted[i] = small || (g.count < MOST_NAMED_MEMBERS && is_named_by_test(b, member.choice));
        if (counted[i])
            g.members[g.count++] =
                (struct member){add_schema_choice(b, member.choice), member.required};
    }
    g.counted = g.count;
    bool in_order = b->options.counting == MUX_OTHERS_IN_ORDER;
    size_t first = b->universe->members.count;
    for (size_t i = 0; !b->failed && i < all.count; i++) {
        mux_all_member member = all.members[i];
        if (!counted[i] && in_order)
            g.members[g.count++] =
                (struct member){add_schema_choice(b, member.choice), member.required};
        else if (!counted[i])
            add_members(b, member.choice);
    }
    if (!b->failed && !in_order && g.counted < all.count)
        g.members[g.count++] = (struct member){close_choice(b, first), false};
    b->failed |= !MUX_PUSH(b->groups, g);
}

/* A class for each of the kinds, and the choice among them. */
static uint32_t add_choice(builder *b, uint32_t kinds, mux_bdd letters, uint32_t content) {
    mux_universe *universe = b->universe;
    size_t first = universe->members.count;
    for (uint32_t kind = 1; kind <= kinds; kind *= 2) {
        if (!(kinds & kind))
            continue;
        b->failed |= !MUX_PUSH(universe->members, (uint32_t)universe->classes.count);
        add_class(b, (mux_node_class){kind, real_letters(b, kind, letters), content, NULL});
    }
    return close_choice(b, first);
}

static void add_edge(builder *b, uint32_t choice, position next) {
    mux_schema_edge edge = {choice, state_at(b, next)};
    b->failed |= !MUX_PUSH(b->universe->edges, edge);
}

static void add_leaf_edge(builder *b, uint32_t kinds, mux_bdd letters, position next) {
    if (letters == MUX_BDD_FALSE)
        return;
    size_t known = b->leaves.keys.count;
    uint32_t leaf = mux_intern_add(&b->leaves, &letters, sizeof letters);
    b->failed |= leaf == MUX_NONE;
    if (leaf == known)
        add_choice(b, kinds, letters, END);
    add_edge(b, b->first_leaf_choice + leaf, next);
}

static void add_group_edges(builder *b, position at) {
    const group *g = &b->groups.items[at.group - 1];
    for (uint32_t i = 0; i < g->counted; i++) {
        position next = at;
        next.seen |= 1U << i;
        if (next.seen != at.seen)
            add_edge(b, g->members[i].choice, next);
    }
    for (uint32_t i = g->counted + at.passed; i < g->count; i++) {
        at.passed += b->options.counting == MUX_OTHERS_IN_ORDER;
        add_edge(b, g->members[i].choice, at);
        if (g->members[i].required)
            break;
    }
}

static bool is_complete(const builder *b, position at) {
    if (!at.group)
        return b->schema->states[at.elements].final;
    const group *g = &b->groups.items[at.group - 1];
    for (uint32_t i = 0; i < g->count; i++)
        if (g->members[i].required &&
            (i < g->counted ? !(at.seen >> i & 1) : i >= g->counted + at.passed))
            return g->may_be_empty && !at.seen && !at.passed;
    return true;
}

static void add_content_edges(builder *b, position at) {
    const mux_schema_state *state = &b->schema->states[at.elements];
    position next = at;
    next.attributes = MUX_BDD_FALSE;
    next.flags &= NEEDS_ELEMENT;
    add_leaf_edge(b, MUX_COMMENT | MUX_INSTRUCTION, at.comments, next);
    next.flags |= AFTER_TEXT;
    if (!(at.flags & AFTER_TEXT))
        add_leaf_edge(b, MUX_TEXT, at.text, next);
    next.flags = 0;
    if (at.group)
        add_group_edges(b, next);
    for (size_t i = 0; !at.group && i < state->edge_count; i++) {
        next.elements = state->edges[i].next;
        add_edge(b, state->edges[i].choice, next);
    }
}

static void add_state(builder *b, position at) {
    mux_universe *universe = b->universe;
    mux_universe_state state = {is_complete(b, at) &&
                                    !(at.flags & (NEEDS_ATTRIBUTE | NEEDS_ELEMENT)),
                                {(uint32_t)universe->edges.count, 0}};
    if (!(at.flags & NEEDS_ATTRIBUTE))
        add_content_edges(b, at);
    at.flags &= ~(uint32_t)NEEDS_ATTRIBUTE;
    add_leaf_edge(b, MUX_ATTRIBUTE, at.attributes, at);
    state.edges.count = (uint32_t)universe->edges.count - state.edges.first;
    b->failed |= !MUX_PUSH(universe->states, state);
}

static mux_bdd undeclared_letters(const builder *b) {
    const mux_str *name = b->options.declared_name;
    if (!name)
        return MUX_BDD_TRUE;
    bool is_tested = true;
    mux_bdd named = mux_letters_with(b->alphabet, MUX_PART_LOCAL, *name, &is_tested);
    return is_tested ? mux_bdd_not(b->alphabet->session, named) : MUX_BDD_TRUE;
}

static void add_classes(builder *b) {
    b->undeclared = undeclared_letters(b);
    b->text[MUX_TEXT_VALUE] = real_letters(b, MUX_TEXT, MUX_BDD_TRUE);
    b->text[MUX_TEXT_SPACE] = real_letters(b, MUX_TEXT, mux_blank_letters(b->alphabet, false));
    b->comments = real_letters(b, MUX_COMMENT | MUX_INSTRUCTION, MUX_BDD_TRUE);
    mux_bdd uris = mux_declared_uris(b->alphabet, b->schema);
    mux_bdd names = MUX_BDD_FALSE;
    for (size_t i = 0; i < b->schema->type_count; i++) {
        const mux_element_type *type = &b->schema->types[i];
        if (!i || !mux_is_same_wildcard(type - 1, type))
            names = mux_bdd_and(b->alphabet->session, uris,
                                mux_letters_of_class(b->alphabet, type->name));
        add_type(b, type, names);
    }
    for (size_t i = 0; i < b->schema->choice_count; i++)
        add_schema_choice(b, b->schema->choices[i]);
    for (size_t i = 0; i < b->schema->type_count; i++)
        if (b->schema->types[i].all.count)
            add_group(b, b->schema->types[i].all);
}

static void add_states(builder *b) {
    mux_universe *universe = b->universe;
    universe->start =
        state_at(b, (position){.elements = b->schema->start, .comments = b->comments});
    uint32_t document = add_choice(b, MUX_DOCUMENT, MUX_BDD_TRUE, universe->start);
    b->first_leaf_choice = document + 1;
    for (size_t state = 0; state < b->positions.keys.count && !b->failed; state++) {
        position at;
        memcpy(&at, b->positions.keys.items[state].data, sizeof at);
        add_state(b, at);
    }
    if (b->alphabet->view & MUX_DOCUMENT) {
        mux_universe_state top = {false, {(uint32_t)universe->edges.count, 1}};
        universe->start = (uint32_t)universe->states.count;
        b->failed |= !MUX_PUSH(universe->states, top) ||
                     !MUX_PUSH(universe->edges, (mux_schema_edge){document, END});
    }
}

bool mux_universe_build(const mux_alphabet *alphabet, const mux_schema *schema,
                        mux_universe_options options, mux_universe *universe, mux_error *error) {
    *universe = (mux_universe){0};
    builder b = {
        .alphabet = alphabet, .schema = schema ? schema : any_document(), universe, options};
    state_at(&b, (position){.elements = MUX_SCHEMA_END});
    add_classes(&b);
    add_states(&b);
    mux_intern_free(&b.positions);
    mux_intern_free(&b.leaves);
    free(b.groups.items);
    mux_arena_free(&b.arena);
    return b.failed || alphabet->pool->failed ? mux_fail_memory(error)
                                              : mux_bdd_check(alphabet->session, error);
}

void mux_universe_free(mux_universe *universe) {
    free(universe->classes.items);
    free(universe->members.items);
    free(universe->choices.items);
    free(universe->edges.items);
    free(universe->states.items);
    *universe = (mux_universe){0};
}
