/* If no run of an accepting component returns to a node in the same state, it has one solution on a
 * finite tree, and can be read as a least fixpoint. Any other accepting component is isolated and
 * translated through an NSTA, to which the lower states that it uses are mere letters. */
#include "ir/automata/least.h"

#include <stdio.h>

#include "ir/automata/nsta.h"
#include "ir/automata/prepare.h"
#include "ir/logic/mark.h"
#include "ir/logic/rewrite.h"
#include "ir/wata/detours.h"

typedef struct converter {
    mux_logic *logic;
    const mux_wata *wata;
    mux_view view;
    uint32_t most_states;
    mux_error *error;
    mux_formula *least;    /* by state: the result */
    mux_formula *isolated; /* by state: within a greatest fixpoint, or a letter for it */
    uint32_t *uses;        /* by state: scratch */
    mux_state_id *stack;
    bool *entered;      /* by state: it is initial, or a higher component leads to it */
    mux_intern letters; /* the value tests that stand for states */
    MUX_ARRAY(mux_state_id) lettered;
} converter;

static mux_formula transition_of(const converter *c, mux_state_id id, const mux_formula *states) {
    mux_state state = c->wata->states.items[id];
    switch (state.transition) {
    case MUX_GO_AND:
        return mux_and(c->logic, states[state.a], states[state.b]);
    case MUX_GO_OR:
        return mux_or(c->logic, states[state.a], states[state.b]);
    case MUX_GO_SOME:
        return mux_some(c->logic, state.way, states[state.a]);
    case MUX_GO_ALL:
        return mux_all(c->logic, state.way, states[state.a]);
    default:
        return state.negated ? mux_not(c->logic, state.formula) : state.formula;
    }
}

static void copy_component(const converter *c, mux_component component, mux_fixpoint fixpoint,
                           mux_formula *states) {
    mux_state_id end = component.first + component.count;
    for (mux_state_id id = component.first; id < end; id++)
        states[id] = mux_declare(c->logic, c->wata->states.items[id].name, fixpoint);
    for (mux_state_id id = component.first; id < end; id++)
        mux_define(c->logic, states[id], transition_of(c, id, states));
}

/* Operand 0 or 1 of a state that does not move, if it is in the same component; or MUX_NONE. */
static mux_state_id local_operand(const converter *c, mux_state_id id, unsigned which) {
    const mux_state *states = c->wata->states.items;
    mux_state_id next = which ? states[id].b : states[id].a;
    return !mux_state_moves(&states[id]) && states[next].component == states[id].component
               ? next
               : MUX_NONE;
}

/* Whether some cycle has no move in it. A topological sort leaves such a cycle's states over. */
static bool has_local_cycle(const converter *c, mux_component component) {
    mux_state_id end = component.first + component.count, next;
    size_t pending = 0, peeled = 0;
    for (mux_state_id id = component.first; id < end; id++)
        for (unsigned which = 0; which < 2; which++)
            if ((next = local_operand(c, id, which)) != MUX_NONE)
                c->uses[next]++;
    for (mux_state_id id = component.first; id < end; id++)
        if (!c->uses[id])
            c->stack[pending++] = id;
    for (; pending; peeled++) {
        mux_state_id id = c->stack[--pending];
        for (unsigned which = 0; which < 2; which++)
            if ((next = local_operand(c, id, which)) != MUX_NONE && !--c->uses[next])
                c->stack[pending++] = next;
    }
    return peeled < component.count;
}

static bool may_turn_back(mux_component component) {
    uint32_t forward = 1U << MUX_MOVE_CHILD | 1U << MUX_MOVE_FCHILD | 1U << MUX_MOVE_RIGHT;
    return (component.moves & forward) && (component.moves & ~forward);
}

/* A constant gets a letter too: folding it away could cut the component in two. */
static void make_letter(converter *c, mux_state_id id) {
    mux_transition transition = c->wata->states.items[id].transition;
    if (transition == MUX_GO_NAME || transition == MUX_GO_VALUE) {
        c->isolated[id] = transition_of(c, id, NULL);
        return;
    }
    char name[24];
    snprintf(name, sizeof name, "state %u", id);
    c->isolated[id] = mux_mark(c->logic, name);
    uint32_t test = mux_node_of(c->logic, c->isolated[id]).index;
    uint32_t letter = mux_intern_add(&c->letters, &test, sizeof test);
    c->logic->failed |=
        letter == MUX_NONE || (letter == c->lettered.count && !MUX_PUSH(c->lettered, id));
}

static void isolate(converter *c, mux_component component) {
    for (mux_state_id id = component.first; id < component.first + component.count; id++) {
        mux_state state = c->wata->states.items[id];
        if (state.a < component.first)
            make_letter(c, state.a);
        if (state.b < component.first)
            make_letter(c, state.b);
    }
    copy_component(c, component, MUX_GREATEST, c->isolated);
}

/* mux_find_detours looks only at rejecting components, so it is given the dual. */
static bool find_cycles(const converter *c, mux_component component, bool *found) {
    mux_formula dual = mux_not(c->logic, c->isolated[component.first]);
    mux_wata wata = {0};
    mux_detours detours = {0};
    bool ok = mux_use_binary_moves(c->logic, &dual, 1, c->error) &&
              mux_wata_build(c->logic, &dual, 1, &wata, c->error) &&
              (mux_find_detours(&wata, &detours) || mux_fail_memory(c->error));
    *found = detours.count > 0;
    free(detours.items);
    mux_wata_free(&wata);
    return ok;
}

static uint32_t letter_of(const converter *c, mux_formula_node node) {
    return node.op == MUX_OP_VALUE ? mux_intern_find(&c->letters, &node.index, sizeof node.index)
                                   : MUX_NONE;
}

/* The component is monotone in its letters, so a rule need not check that one fails: what is
 * selected with fewer letters is selected with more. So no lower state needs a dual. */
static mux_formula drop_negated_letter(mux_logic *logic, mux_formula_node node, void *context) {
    bool drop = node.op == MUX_OP_NOT && letter_of(context, mux_node_of(logic, node.a)) != MUX_NONE;
    return drop ? MUX_TRUE : mux_rebuild(logic, node);
}

static mux_formula restore_state(mux_logic *logic, mux_formula_node node, void *context) {
    const converter *c = context;
    uint32_t letter = letter_of(c, node);
    return letter == MUX_NONE ? mux_rebuild(logic, node) : c->least[c->lettered.items[letter]];
}

static bool restore_states(converter *c, mux_nsta *nsta) {
    size_t count = nsta->rules.count;
    mux_formula *labels = calloc(count + 1, sizeof *labels);
    if (!labels)
        return mux_fail_memory(c->error);
    for (size_t i = 0; i < count; i++)
        labels[i] = nsta->rules.items[i].label;
    bool ok = mux_rewrite(c->logic, drop_negated_letter, c, labels, count, c->error) &&
              mux_rewrite(c->logic, restore_state, c, labels, count, c->error);
    for (size_t i = 0; i < count; i++)
        nsta->rules.items[i].label = labels[i];
    free(labels);
    return ok;
}

static bool name_fixpoint_in_error(const converter *c, mux_component component) {
    if (!c->error || c->error->code != MUX_ERROR_LIMIT)
        return false;
    mux_error cause = *c->error;
    for (mux_state_id id = component.first; id < component.first + component.count; id++)
        if (c->wata->states.items[id].name.size)
            return mux_fail(c->error, cause.code, "in the greatest fixpoint of $%.*s, %s",
                            MUX_STR_ARG(c->wata->states.items[id].name), cause.message);
    return mux_fail(c->error, cause.code, "in a two-way greatest fixpoint, %s", cause.message);
}

static bool go_through_nsta(converter *c, mux_state_id id) {
    mux_selection selection = mux_select(c->logic, c->isolated[id], c->view);
    mux_nsta nsta;
    bool ok = mux_nsta_of(&selection, c->most_states, &nsta, c->error) && restore_states(c, &nsta);
    nsta.view = MUX_VIEW_ALL; /* for plain moves, since the view is fixed already */
    ok = ok && mux_nsta_to_selection(&nsta, &selection, c->error);
    c->least[id] = selection.selected;
    mux_nsta_free(&nsta);
    return ok;
}

static bool convert(converter *c, mux_component component) {
    bool has_cycle = component.accepting && has_local_cycle(c, component);
    if (has_cycle || (component.accepting && may_turn_back(component))) {
        isolate(c, component);
        if (!has_cycle && !find_cycles(c, component, &has_cycle))
            return false;
    }
    if (!has_cycle)
        copy_component(c, component, MUX_LEAST, c->least);
    for (mux_state_id id = component.first; has_cycle && id < component.first + component.count;
         id++)
        if (c->entered[id] && !go_through_nsta(c, id))
            return name_fixpoint_in_error(c, component);
    return true;
}

static bool convert_all(converter *c) {
    mux_mark_entered(c->wata, c->entered);
    for (size_t i = 0; i < c->wata->components.count; i++)
        if (!convert(c, c->wata->components.items[i]))
            return false;
    return true;
}

bool mux_least_wata(const mux_selection *selection, uint32_t most_states, mux_wata *wata,
                    mux_error *error) {
    mux_logic *logic = selection->logic;
    mux_formula root;
    mux_wata source = {0};
    mux_arena arena = {0};
    converter c = {logic, &source, selection->outline.view, most_states, .error = error};
    *wata = (mux_wata){0};
    bool ok = mux_plain_formula(selection, c.view, most_states, &root, error) &&
              mux_wata_build(logic, &root, 1, &source, error);
    c.least = MUX_NEW(&arena, mux_formula, source.states.count);
    c.isolated = MUX_NEW(&arena, mux_formula, source.states.count);
    c.uses = MUX_NEW(&arena, uint32_t, source.states.count);
    c.stack = MUX_NEW(&arena, mux_state_id, source.states.count);
    c.entered = MUX_NEW(&arena, bool, source.states.count);
    ok = ok && (!arena.failed || mux_fail_memory(error)) && convert_all(&c) &&
         mux_wata_build(logic, &c.least[source.initial.items[0]], 1, wata, error);
    mux_arena_free(&arena);
    mux_intern_free(&c.letters);
    free(c.lettered.items);
    mux_wata_free(&source);
    return ok;
}
