/* From a 2WATA to a selecting automaton, through a deterministic one on trees with one mark.
 *
 * A subtree of the binary encoding touches the rest along one edge. Its inputs are whether the
 * states that move up hold at its root; its outputs are whether the targets of the states that move
 * down do. Its summary is that function from inputs to outputs, with one more output if it holds
 * the mark: whether the marked node is selected. A node's summary follows from the two below it by
 * solving the components in order, with the inputs left symbolic. By Bekić's theorem that is the
 * fixpoint of the whole tree, so cyclic runs need no further care, and nothing is guessed. */
#include "ir/automata/dta.h"
#include "ir/automata/prepare.h"
#include "ir/logic/rewrite.h"
#include "ir/wata/detours.h"

/* A role's key is these two, then the outputs for the states that move down to that side. */
enum {
    HAS_MARK,
    SELECTED,
    OUTPUTS
};

typedef struct port {
    uint32_t slot;         /* its output, if it moves down; its input's variable, if up */
    mux_state_id first_up; /* the states that move up into this one, as a list */
    mux_state_id next_up;
} port;

typedef struct summariser {
    mux_workspace *space;
    const mux_wata *wata;
    port *ports;
    size_t key_width[2];
    mux_bdd *values;                 /* slots: where each state holds, by letter and inputs */
    mux_bdd_substitution *inputs[2]; /* the inputs that this node gives to each side */
    mux_bdd no_parent[2];            /* the inputs of a node that is not entered from that side */
    const uint32_t *below[2];
} summariser;

static bool moves_up(mux_state state) {
    return mux_state_moves(&state) && !mux_state_descends(&state);
}

static int side_of(mux_state state) {
    return state.way == MUX_MOVE_FCHILD || state.way == MUX_MOVE_FCHILD_OF ? MUX_ROW : MUX_COLUMN;
}

static mux_bdd constant(bool value) {
    return value ? MUX_BDD_TRUE : MUX_BDD_FALSE;
}

static mux_bdd output_of(const summariser *s, int side, uint32_t slot) {
    mux_bdd output = (mux_bdd)s->below[side][slot];
    return output <= MUX_BDD_TRUE ? output
                                  : mux_bdd_substitute(s->space->bdd, output, s->inputs[side]);
}

static mux_bdd evaluate(const summariser *s, mux_state_id id) {
    mux_state state = s->wata->states.items[id];
    mux_bdd_session *bdd = s->space->bdd;
    switch (state.transition) {
    case MUX_GO_AND:
        return mux_bdd_and(bdd, s->values[state.a], s->values[state.b]);
    case MUX_GO_OR:
        return mux_bdd_or(bdd, s->values[state.a], s->values[state.b]);
    case MUX_GO_SOME:
    case MUX_GO_ALL:
        return moves_up(state) ? mux_bdd_literal(s->ports[id].slot, true)
                               : output_of(s, side_of(state), s->ports[id].slot);
    default: {
        mux_bdd letters = mux_letters_of(s->space, state.formula);
        return state.negated ? mux_bdd_not(bdd, letters) : letters;
    }
    }
}

/* Returns whether the value has changed. */
static bool assign(summariser *s, mux_state_id id, mux_bdd value) {
    if (s->values[id] == value)
        return false;
    mux_bdd_store(&s->values[id], value);
    for (mux_state_id up = s->ports[id].first_up; up != MUX_NONE; up = s->ports[up].next_up)
        mux_bdd_substitution_set(s->inputs[side_of(s->wata->states.items[up])], s->ports[up].slot,
                                 value);
    return true;
}

static void solve(summariser *s, mux_component component) {
    mux_state_id end = component.first + component.count;
    for (mux_state_id id = component.first; component.recursive && id < end; id++)
        assign(s, id, constant(component.accepting));
    bool changed;
    do {
        size_t mark = mux_bdd_mark(s->space->bdd);
        changed = false;
        for (mux_state_id id = component.first; id < end; id++)
            changed |= assign(s, id, evaluate(s, id));
        mux_bdd_release(s->space->bdd, mark);
    } while (changed && component.recursive && mux_workspace_ok(s->space));
}

static mux_bdd *key_in(const summariser *s, mux_bdd *diagrams, int side) {
    return diagrams + (side == MUX_ROW ? 0 : s->key_width[MUX_ROW]);
}

/* The outputs of a marked subtree matter only through the selection of its mark. */
static void write_keys(const summariser *s, mux_bdd has_mark, mux_bdd selected, bool decided,
                       mux_bdd *diagrams) {
    mux_bdd_session *bdd = s->space->bdd;
    memset(diagrams, 0, (s->key_width[MUX_ROW] + s->key_width[MUX_COLUMN]) * sizeof *diagrams);
    for (int side = 0; side < 2; side++) {
        key_in(s, diagrams, side)[HAS_MARK] = has_mark;
        key_in(s, diagrams, side)[SELECTED] = mux_bdd_restrict(bdd, selected, s->no_parent[!side]);
    }
    for (mux_state_id id = 0; !decided && id < s->wata->states.count; id++) {
        mux_state state = s->wata->states.items[id];
        if (mux_state_descends(&state))
            key_in(s, diagrams, side_of(state))[s->ports[id].slot] =
                mux_bdd_restrict(bdd, s->values[state.a], s->no_parent[!side_of(state)]);
    }
}

static void summary_cell(void *context, const uint32_t *row, const uint32_t *column,
                         mux_bdd *diagrams) {
    summariser *s = context;
    mux_bdd_session *bdd = s->space->bdd;
    mux_bdd mark_here = mux_bdd_literal(0, true), selected = MUX_BDD_FALSE;
    s->below[MUX_ROW] = row;
    s->below[MUX_COLUMN] = column;
    uint32_t marks = row[HAS_MARK] + column[HAS_MARK];
    int marked = row[HAS_MARK] ? MUX_ROW : MUX_COLUMN;
    bool decided = marks == 2 || (marks == 1 && s->below[marked][SELECTED] <= MUX_BDD_TRUE);

    for (size_t i = 0; !decided && i < s->wata->components.count; i++)
        solve(s, s->wata->components.items[i]);
    if (marks == 0)
        selected = mux_bdd_and(bdd, mark_here, s->values[s->wata->initial.items[0]]);
    else if (marks == 1)
        selected = mux_bdd_and_not(bdd, output_of(s, marked, SELECTED), mark_here);
    write_keys(s, marks ? MUX_BDD_TRUE : mark_here, selected, decided, diagrams);
}

static mux_dta_verdict summary_state(void *context, const mux_bdd *rest, uint32_t *row,
                                     uint32_t *column) {
    const summariser *s = context;
    mux_bdd at_root = mux_bdd_restrict(s->space->bdd, rest[SELECTED], s->no_parent[MUX_ROW]);
    uint32_t *keys[] = {row, column};
    for (int side = 0; side < 2; rest += s->key_width[side++]) {
        bool decided = rest[HAS_MARK] && rest[SELECTED] <= MUX_BDD_TRUE;
        for (size_t i = 0; i < s->key_width[side]; i++)
            keys[side][i] = decided && i >= OUTPUTS ? MUX_BDD_FALSE : (uint32_t)rest[i];
    }
    return at_root == MUX_BDD_TRUE ? MUX_VERDICT_YES : MUX_VERDICT_NO;
}

static void connect(summariser *s) {
    uint32_t input = s->space->first_spare;
    for (mux_state_id id = 0; id < s->wata->states.count; id++)
        s->ports[id].first_up = MUX_NONE;
    for (mux_state_id id = 0; id < s->wata->states.count; id++) {
        mux_state state = s->wata->states.items[id];
        int side = side_of(state);
        if (mux_state_descends(&state))
            s->ports[id].slot = (uint32_t)s->key_width[side]++;
        if (!moves_up(state))
            continue;
        s->ports[id].slot = input++;
        s->ports[id].next_up = s->ports[state.a].first_up;
        s->ports[state.a].first_up = id;
        mux_bdd_substitution_set(s->inputs[side], s->ports[id].slot, MUX_BDD_FALSE);
        mux_bdd stuck = mux_bdd_literal(s->ports[id].slot, state.transition == MUX_GO_ALL);
        s->no_parent[side] = mux_bdd_and(s->space->bdd, s->no_parent[side], stuck);
    }
}

static void build(summariser *s, mux_arena *arena, mux_dta *dta) {
    connect(s);
    size_t rows = s->key_width[MUX_ROW], columns = s->key_width[MUX_COLUMN];
    mux_bdd *missing = MUX_NEW(arena, mux_bdd, rows + columns);
    if (!mux_allocated(s->space, missing != NULL))
        return;
    for (mux_state_id id = 0; id < s->wata->states.count; id++) {
        mux_state state = s->wata->states.items[id];
        if (mux_state_descends(&state))
            key_in(s, missing, side_of(state))[s->ports[id].slot] =
                constant(state.transition == MUX_GO_ALL);
    }
    mux_dta_recipe recipe = {s,       rows + columns, {rows, columns},
                             missing, summary_cell,   summary_state};
    mux_dta_build(s->space, &recipe, dta);
}

static bool summarise(mux_workspace *space, const mux_wata *wata, mux_dta *dta) {
    mux_arena arena = {0};
    summariser s = {space, wata, .key_width = {OUTPUTS, OUTPUTS},
                    .no_parent = {MUX_BDD_TRUE, MUX_BDD_TRUE}};
    s.ports = MUX_NEW(&arena, port, wata->states.count);
    s.values = MUX_NEW(&arena, mux_bdd, wata->states.count);
    for (int side = 0; side < 2; side++)
        s.inputs[side] = mux_bdd_substitution_new(space->bdd);
    if (mux_allocated(space, !arena.failed) && mux_workspace_ok(space))
        build(&s, &arena, dta);
    mux_arena_free(&arena);
    return mux_workspace_ok(space) && mux_dta_minimise(space, dta);
}

static bool open_for(mux_workspace *space, mux_logic *logic, const mux_wata *wata,
                     mux_workspace_shape shape, mux_error *error) {
    mux_formula *tests = calloc(wata->states.count, sizeof *tests);
    if (!tests)
        return mux_fail_memory(error);
    for (size_t i = 0; i < wata->states.count; i++) {
        mux_state state = wata->states.items[i];
        if (state.transition == MUX_GO_NAME || state.transition == MUX_GO_VALUE)
            tests[shape.test_count++] = state.formula;
        shape.spares += moves_up(state);
    }
    shape.tests = tests;
    bool ok = mux_workspace_open(space, logic, &shape, error);
    free(tests);
    return ok;
}

bool mux_nsta_of(const mux_selection *selection, uint32_t most_states, mux_nsta *nsta,
                 mux_error *error) {
    mux_logic *logic = selection->logic;
    mux_view view = selection->outline.view;
    mux_formula root;
    mux_workspace_shape shape = {view, .tracks = 1, .most_states = most_states};
    mux_workspace space = {0};
    mux_wata wata = {0};
    mux_dta dta = {0};
    *nsta = (mux_nsta){0};
    bool ok = mux_plain_formula(selection, view, most_states, &root, error) &&
              mux_use_binary_moves(logic, &root, 1, error) &&
              mux_wata_build(logic, &root, 1, &wata, error) &&
              open_for(&space, logic, &wata, shape, error);
    if (ok) {
        const char *stage = "the bottom-up automaton, on the way from the 2WATA to the NSTA,";
        if (summarise(&space, &wata, &dta)) {
            stage = "the NSTA";
            mux_dta_to_nsta(&space, &dta, nsta);
        }
        ok = mux_workspace_check(&space, stage, error);
    }
    mux_dta_free(&dta);
    mux_workspace_close(&space);
    mux_wata_free(&wata);
    return ok;
}
