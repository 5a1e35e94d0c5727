/* From a selecting automaton to least fixpoints, and so to a 2WATA. Each state has two variables:
 * `below` holds at the nodes whose subtree has a run from that state, and `above` at those that the
 * rest of the tree can hand it to. One recurses only down and right, the other only up and left. */
#include "ir/automata/nsta.h"

#include <stdio.h>

enum {
    BOTH_SIDES = 3
};

typedef struct state_formulas {
    mux_formula below, above;
    mux_formula sent[2];   /* the first child, or the right sibling, can take this state */
    mux_formula rules;     /* some rule of this state applies */
    mux_formula sender[2]; /* this node can send the state to that side */
    unsigned free_sides;   /* a bit for each side to which every node can send it */
    unsigned loops;        /* likewise, given only that the node is in this state */
} state_formulas;

typedef struct translation {
    const mux_nsta *nsta;
    mux_logic *logic;
    state_formulas *of;
} translation;

static const mux_move side_moves[] = {MUX_MOVE_FCHILD, MUX_MOVE_RIGHT};

void mux_nsta_free(mux_nsta *nsta) {
    free(nsta->states.items);
    free(nsta->rules.items);
    *nsta = (mux_nsta){0};
}

static bool has(const translation *t, size_t state, unsigned mark) {
    return t->nsta->states.items[state] & mark;
}

static mux_formula some(const translation *t, mux_move move, mux_formula a) {
    return mux_some_in_view(t->logic, t->nsta->view, move, a);
}

/* Most automata have a state that takes every subtree. It needs no fixpoint. */
static void find_true_below(const translation *t) {
    for (size_t i = 0; i < t->nsta->rules.count; i++) {
        mux_nsta_rule rule = t->nsta->rules.items[i];
        if (rule.label == MUX_TRUE && rule.next[0] == rule.state && rule.next[1] == rule.state &&
            has(t, rule.state, MUX_NSTA_FINAL))
            t->of[rule.state].below = MUX_TRUE;
    }
}

static bool sends_freely(const translation *t, mux_nsta_rule rule, unsigned side) {
    return rule.label == MUX_TRUE && t->of[rule.next[!side]].below == MUX_TRUE;
}

/* Likewise, `above` is true for an initial state that can reach every node unconditionally. */
static void find_true_above(const translation *t) {
    const mux_nsta_rule *rules = t->nsta->rules.items;
    for (size_t i = 0; i < t->nsta->rules.count; i++)
        for (unsigned side = 0; side < 2; side++)
            if (sends_freely(t, rules[i], side) && rules[i].next[side] == rules[i].state)
                t->of[rules[i].state].loops |= 1U << side;
    for (size_t i = 0; i < t->nsta->rules.count; i++)
        for (unsigned side = 0; side < 2; side++)
            if (sends_freely(t, rules[i], side) && t->of[rules[i].state].loops == BOTH_SIDES &&
                has(t, rules[i].state, MUX_NSTA_INITIAL))
                t->of[rules[i].next[side]].free_sides |= 1U << side;
    for (size_t state = 0; state < t->nsta->states.count; state++)
        if (t->of[state].free_sides == BOTH_SIDES && has(t, state, MUX_NSTA_INITIAL))
            t->of[state].above = MUX_TRUE;
}

static void declare(const translation *t, mux_formula *variable, const char *stem, size_t state) {
    char name[32];
    snprintf(name, sizeof name, "%s%zu", stem, state);
    if (*variable != MUX_TRUE)
        *variable = mux_declare(t->logic, mux_str_of(name), MUX_LEAST);
}

static void declare_state(const translation *t, size_t state) {
    state_formulas *of = &t->of[state];
    declare(t, &of->below, "below", state);
    declare(t, &of->above, "above", state);
    for (unsigned side = 0; side < 2; side++)
        of->sent[side] =
            has(t, state, MUX_NSTA_FINAL)
                ? mux_not(t->logic, some(t, side_moves[side], mux_not(t->logic, of->below)))
                : some(t, side_moves[side], of->below);
}

static void add_rule(const translation *t, mux_nsta_rule rule) {
    mux_logic *logic = t->logic;
    state_formulas *of = &t->of[rule.state];
    mux_formula sent[] = {t->of[rule.next[0]].sent[0], t->of[rule.next[1]].sent[1]};
    of->rules =
        mux_or(logic, of->rules, mux_and(logic, mux_and(logic, sent[0], sent[1]), rule.label));
    for (unsigned side = 0; side < 2; side++) {
        mux_formula *sender = &t->of[rule.next[side]].sender[side];
        mux_formula rest = mux_and(logic, mux_and(logic, of->above, sent[!side]), rule.label);
        *sender = mux_or(logic, *sender, rest);
    }
}

static void define_state(const translation *t, size_t state, mux_formula root) {
    const state_formulas *of = &t->of[state];
    mux_formula above = has(t, state, MUX_NSTA_INITIAL) ? root : MUX_FALSE;
    for (unsigned side = 0; side < 2; side++)
        above = mux_or(t->logic, above, some(t, mux_converse(side_moves[side]), of->sender[side]));
    mux_define(t->logic, of->above, above);
    mux_define(t->logic, of->below, of->rules);
}

bool mux_nsta_to_selection(const mux_nsta *nsta, mux_selection *selection, mux_error *error) {
    mux_logic *logic = nsta->logic;
    translation t = {nsta, logic, calloc(nsta->states.count + 1, sizeof *t.of)};
    if (!t.of)
        return mux_fail_memory(error);
    find_true_below(&t);
    find_true_above(&t);
    for (size_t state = 0; state < nsta->states.count; state++)
        declare_state(&t, state);
    for (size_t i = 0; i < nsta->rules.count; i++)
        add_rule(&t, nsta->rules.items[i]);

    mux_formula root = mux_not(logic, some(&t, MUX_MOVE_PARENT, MUX_TRUE)), selected = MUX_FALSE;
    for (size_t state = 0; state < nsta->states.count; state++) {
        define_state(&t, state, root);
        if (has(&t, state, MUX_NSTA_SELECTING))
            selected =
                mux_or(logic, selected, mux_and(logic, t.of[state].above, t.of[state].below));
    }
    free(t.of);
    *selection =
        mux_select(logic, mux_and(logic, mux_is_kind(logic, nsta->view), selected), nsta->view);
    return mux_logic_check(logic, error);
}
