#include "ir/wata/paths.h"

#include "ir/wata/reach.h"
#include "runtime/abi/guide.h"

/* What a byte says of one state at an abstract node, or in a family. */
enum {
    MAY_FAIL = 1,
    MAY_HOLD = 2,
    UNDECIDED = MAY_FAIL | MAY_HOLD,
    /* The two bits above, shifted: the state is wanted at those children (in `from_members`, those
     * siblings) at which it may have that value. */
    WANTED_SHIFT = 2,
    WANTED = UNDECIDED << WANTED_SHIFT,
    DEMANDED = 16,      /* here; in `from_members`, at the parent */
    NEEDS_CHILDREN = 32 /* all of them, as for a move to the first */
};

/* The work allowed, in states visited. It keeps the analysis to a few milliseconds. */
enum {
    MOST_WORK = 1 << 22,
    MOST_FAMILIES = 512
};

typedef struct analyser {
    const mux_wata *wata;
    size_t state_count;
    mux_view view;
    mux_path_analysis *out;
    uint32_t *classes; /* of each state: the class that its test needs, or MUX_NONE */
    bool *is_read_from_below;
    uint8_t *key;
    mux_intern family_keys;
    MUX_ARRAY(mux_state_id) pending;
    size_t work;
    bool grew, failed;
} analyser;

/* A node, with what it is and where. */
typedef struct site {
    mux_abstract_node *node;
    mux_abstract_family *family; /* NULL for a top */
    uint32_t kinds;
    size_t name_class;
} site;

static bool goes_up(const mux_state *state) {
    return mux_state_moves(state) &&
           (state->way == MUX_MOVE_PARENT || state->way == MUX_MOVE_FCHILD_OF);
}

/* The name that a test needs an element to have; empty if it needs none, or an empty one. */
static mux_str required_name(const mux_logic *logic, const mux_state *state) {
    if (state->transition == MUX_GO_NAME) {
        const mux_name_test *test = &logic->names.items[state->index];
        bool has_name = mux_spells_name(test);
        return has_name && (test->kinds & MUX_ELEMENT) ? mux_guide_key(test->name) : (mux_str){0};
    }
    if (state->transition != MUX_GO_VALUE)
        return (mux_str){0};
    mux_value_test test = logic->values.items[state->index];
    const mux_term *terms = test.terms;
    bool compares_name = test.count == 4 && terms[0].op == MUX_TERM_SELF &&
                         (terms[1].op == MUX_TERM_NAME || terms[1].op == MUX_TERM_LOCAL_NAME) &&
                         terms[2].op == MUX_TERM_STRING && terms[3].op == MUX_TERM_EQUAL;
    return compares_name ? mux_guide_key(terms[2].text) : (mux_str){0};
}

static void study_states(analyser *an) {
    for (size_t id = 0; id < an->state_count; id++) {
        const mux_state *state = &an->wata->states.items[id];
        mux_str name = required_name(an->wata->logic, state);
        an->classes[id] =
            name.size ? mux_intern_add(&an->out->names, name.data, name.size) : MUX_NONE;
        an->failed |= name.size && an->classes[id] == MUX_NONE;
        if (goes_up(state))
            an->is_read_from_below[state->a] = true;
    }
}

static unsigned negate_if(bool negated, unsigned value) {
    return negated ? (value & MAY_FAIL) << 1 | (value & MAY_HOLD) >> 1 : value;
}

static unsigned either(unsigned a, unsigned b) {
    return ((a | b) & MAY_HOLD) | (a & b & MAY_FAIL);
}

/* A class ignores prefixes, so a name is never sure to match. */
static unsigned value_of_test(const analyser *an, site at, mux_state_id id) {
    const mux_state *state = &an->wata->states.items[id];
    if (an->classes[id] != MUX_NONE && (at.kinds & MUX_VIEW_BASE) &&
        an->classes[id] != at.name_class)
        return MAY_FAIL;
    if (state->transition == MUX_GO_VALUE)
        return UNDECIDED;
    const mux_name_test *test = &an->wata->logic->names.items[state->index];
    if (!(test->kinds & at.kinds))
        return MAY_FAIL;
    return test->match == MUX_NAME_ANY && !(at.kinds & ~test->kinds) ? MAY_HOLD : UNDECIDED;
}

/* The value of <move>a, or if `negated` of <move>!a. */
static unsigned value_of_move(site at, const mux_state *state, bool negated) {
    if (state->way == MUX_MOVE_CHILD || state->way == MUX_MOVE_FCHILD)
        return at.kinds & MUX_VIEW_BASE ? UNDECIDED : MAY_FAIL;
    if (!at.family)
        return MAY_FAIL;
    if (!goes_up(state))
        return UNDECIDED;
    unsigned above = negate_if(negated, at.family->from_parent[state->a] & UNDECIDED);
    return state->way == MUX_MOVE_PARENT ? above : above | MAY_FAIL;
}

static unsigned value_of(const analyser *an, site at, mux_state_id id) {
    const mux_state *state = &an->wata->states.items[id];
    const uint8_t *values = at.node->states;
    bool dual = state->transition == MUX_GO_AND || state->transition == MUX_GO_ALL;
    switch (state->transition) {
    case MUX_GO_TRUE:
        return negate_if(state->negated, MAY_HOLD);
    case MUX_GO_NAME:
    case MUX_GO_VALUE:
        return negate_if(state->negated, value_of_test(an, at, id));
    case MUX_GO_AND:
    case MUX_GO_OR:
        return negate_if(
            dual, either(negate_if(dual, values[state->a]), negate_if(dual, values[state->b])));
    case MUX_GO_SOME:
    case MUX_GO_ALL:
        return negate_if(dual, value_of_move(at, state, dual));
    default:
        return UNDECIDED;
    }
}

/* Every state starts undecided and is narrowed, which is right for either kind of fixpoint. */
static void evaluate(analyser *an, site at) {
    uint8_t *values = memset(at.node->states, UNDECIDED, an->state_count);
    for (size_t i = 0; i < an->wata->components.count; i++) {
        mux_component component = an->wata->components.items[i];
        for (bool narrowed = true; narrowed && an->work < MOST_WORK;
             narrowed &= component.recursive) {
            narrowed = false;
            an->work += component.count;
            for (mux_state_id id = component.first; id < component.first + component.count; id++) {
                unsigned value = value_of(an, at, id);
                narrowed |= value != values[id];
                values[id] = (uint8_t)value;
            }
        }
    }
    at.node->may_match = values[an->wata->initial.items[0]] & MAY_HOLD;
}

static void set_bits(analyser *an, uint8_t *byte, unsigned bits) {
    an->grew |= (bits & ~*byte) != 0;
    *byte |= (uint8_t)bits;
}

static void demand(analyser *an, site at, mux_state_id id) {
    if ((at.node->states[id] & (UNDECIDED | DEMANDED)) != UNDECIDED)
        return;
    set_bits(an, &at.node->states[id], DEMANDED);
    an->failed |= !MUX_PUSH(an->pending, id);
}

static void ask_siblings(analyser *an, site at, mux_state_id id, unsigned value) {
    at.family->has_sibling_reads = true;
    set_bits(an, &at.family->from_members[id], value << WANTED_SHIFT);
}

static void pass_on_move(analyser *an, site at, const mux_state *state) {
    unsigned deciding = state->transition == MUX_GO_SOME ? MAY_HOLD : MAY_FAIL;
    if (state->way == MUX_MOVE_CHILD || state->way == MUX_MOVE_FCHILD) {
        at.node->states[state->a] |=
            (uint8_t)(deciding << WANTED_SHIFT |
                      (state->way == MUX_MOVE_FCHILD ? NEEDS_CHILDREN : 0));
        return;
    }
    if (goes_up(state))
        set_bits(an, &at.family->from_members[state->a], DEMANDED);
    else
        ask_siblings(an, at, state->a, deciding);
    if (state->way != MUX_MOVE_PARENT)
        at.family->needs_all = at.family->has_sibling_reads = true;
}

/* A count over ancestors or descendants reaches the further ones by demanding itself. */
static void pass_on_count(analyser *an, site at, mux_state_id id) {
    const mux_state *state = &an->wata->states.items[id];
    bool is_far = state->way == MUX_AXIS_ANCESTOR || state->way == MUX_AXIS_DESCENDANT;
    const mux_state_id operands[] = {state->a, state->b, is_far ? id : MUX_NONE};
    for (size_t i = 0; i < MUX_COUNT_OF(operands); i++) {
        if (operands[i] == MUX_NONE)
            continue;
        if (state->way == MUX_AXIS_CHILD || state->way == MUX_AXIS_DESCENDANT)
            at.node->states[operands[i]] |= MAY_HOLD << WANTED_SHIFT;
        else if (at.family && state->way == MUX_AXIS_ANCESTOR)
            set_bits(an, &at.family->from_members[operands[i]], DEMANDED);
        else if (at.family)
            ask_siblings(an, at, operands[i], MAY_HOLD);
    }
}

static void pass_on(analyser *an, site at, mux_state_id id) {
    const mux_state *state = &an->wata->states.items[id];
    switch (state->transition) {
    case MUX_GO_TRUE:
    case MUX_GO_NAME:
        return;
    case MUX_GO_VALUE:
        at.node->reads_text |= mux_test_reads_text(an->wata->logic->values.items[state->index]);
        return;
    case MUX_GO_AND:
    case MUX_GO_OR:
        demand(an, at, state->a);
        demand(an, at, state->b);
        return;
    case MUX_GO_SOME:
    case MUX_GO_ALL:
        pass_on_move(an, at, state);
        return;
    default:
        pass_on_count(an, at, id);
    }
}

static void take_demands(analyser *an, site at) {
    mux_abstract_node *node = at.node;
    const uint8_t *from_children =
        node->children == MUX_NONE ? NULL : an->out->families.items[node->children].from_members;
    for (size_t i = 0; i < an->wata->initial.count; i++)
        demand(an, at, an->wata->initial.items[i]);
    for (mux_state_id id = 0; id < an->state_count; id++) {
        unsigned asked = at.family ? at.family->from_parent[id] | at.family->from_members[id] : 0;
        bool is_wanted = asked >> WANTED_SHIFT & node->states[id] & UNDECIDED;
        node->is_witness |= is_wanted;
        if (is_wanted || (from_children && (from_children[id] & DEMANDED)))
            demand(an, at, id);
    }
    while (an->pending.count)
        pass_on(an, at, an->pending.items[--an->pending.count]);
    an->work += an->state_count;
}

static site member_of(const analyser *an, mux_abstract_family *family, size_t number) {
    size_t elements = an->out->names.keys.count + 1;
    uint32_t kinds = number < elements    ? MUX_ELEMENT
                     : number == elements ? MUX_ATTRIBUTE
                                          : MUX_VIEW_CONTENT;
    return (site){&family->members[number], family, kinds & an->view, number};
}

static size_t member_count(const analyser *an) {
    return an->out->names.keys.count + 3;
}

/* A node of a kind that the view lacks gets no states. */
static void start_node(analyser *an, site at) {
    at.node->children = MUX_NONE;
    at.node->states = at.kinds ? MUX_NEW(&an->out->arena, uint8_t, an->state_count) : NULL;
    if (at.node->states)
        evaluate(an, at);
}

static void add_family(analyser *an) {
    mux_arena *arena = &an->out->arena;
    mux_abstract_family family = {.members = MUX_NEW(arena, mux_abstract_node, member_count(an)),
                                  .from_parent = mux_arena_copy(arena, an->key, an->state_count, 1),
                                  .from_members = MUX_NEW(arena, uint8_t, an->state_count)};
    for (size_t id = 0; id < an->state_count; id++)
        family.needs_all |= an->key[id] & NEEDS_CHILDREN;
    family.has_sibling_reads = family.needs_all;
    for (size_t i = 0; !arena->failed && an->work < MOST_WORK && i < member_count(an); i++)
        start_node(an, member_of(an, &family, i));
    an->out->families.items[an->out->families.count++] = family;
}

static bool must_stop(analyser *an) {
    an->failed |= an->out->arena.failed;
    an->out->gave_up = an->work >= MOST_WORK || an->out->families.count == MOST_FAMILIES;
    return an->failed || an->out->gave_up;
}

/* Finds the family of a node's children. As its demands on them grow, that becomes another
 * family. */
static void find_children(analyser *an, mux_abstract_node *node, uint32_t round) {
    for (size_t id = 0; id < an->state_count; id++)
        an->key[id] = node->states[id] &
                      (WANTED | NEEDS_CHILDREN | (an->is_read_from_below[id] ? UNDECIDED : 0));
    uint32_t number = mux_intern_add(&an->family_keys, an->key, an->state_count);
    an->failed |= number == MUX_NONE;
    if (number == an->out->families.count)
        add_family(an);
    if (must_stop(an))
        return;
    an->grew |= node->children != number;
    node->children = number;
    mux_abstract_family *family = &an->out->families.items[number];
    if (family->round != round)
        an->failed |= !MUX_PUSH(an->out->reached, number);
    family->round = round;
}

static void visit(analyser *an, site at, uint32_t round) {
    if (!at.kinds || must_stop(an))
        return;
    take_demands(an, at);
    /* A document node is printed and read through its children, not from its source. */
    if (at.kinds == MUX_DOCUMENT && (at.node->may_match || at.node->reads_text))
        at.node->states[0] |= NEEDS_CHILDREN;
    if (at.kinds & MUX_VIEW_BASE)
        find_children(an, at.node, round);
}

static void spread_demands(analyser *an) {
    mux_path_analysis *out = an->out;
    const site tops[] = {
        {&out->tops[MUX_GUIDE_DOCUMENT], NULL, MUX_DOCUMENT, out->names.keys.count},
        {&out->tops[MUX_GUIDE_TOP_VALUE], NULL, MUX_ELEMENT, out->names.keys.count}};
    for (size_t i = 0; i < MUX_COUNT_OF(tops); i++)
        start_node(an, tops[i]);
    an->grew = true;
    for (uint32_t round = 1; an->grew && !must_stop(an); round++) {
        an->grew = false;
        out->reached.count = 0;
        for (size_t i = 0; i < MUX_COUNT_OF(tops); i++)
            visit(an, tops[i], round);
        for (size_t at = 0; at < out->reached.count; at++)
            for (size_t i = 0; i < member_count(an); i++)
                visit(an, member_of(an, &out->families.items[out->reached.items[at]], i), round);
    }
    must_stop(an);
}

bool mux_analyse_paths(const mux_wata *wata, mux_view view, mux_path_analysis *analysis) {
    *analysis = (mux_path_analysis){0};
    size_t count = wata->states.count;
    analyser an = {wata,
                   count,
                   view,
                   analysis,
                   .classes = MUX_NEW(&analysis->arena, uint32_t, count),
                   .is_read_from_below = MUX_NEW(&analysis->arena, bool, count),
                   .key = MUX_NEW(&analysis->arena, uint8_t, count)};
    /* Sites point at their families, so those must not move. */
    an.failed = analysis->arena.failed || !MUX_RESERVE(analysis->families, MOST_FAMILIES);
    if (!an.failed)
        study_states(&an);
    if (!an.failed)
        spread_demands(&an);
    mux_intern_free(&an.family_keys);
    free(an.pending.items);
    return !an.failed;
}

void mux_path_analysis_free(mux_path_analysis *analysis) {
    mux_intern_free(&analysis->names);
    free(analysis->families.items);
    free(analysis->reached.items);
    mux_arena_free(&analysis->arena);
}
