/* Builds the automaton in one depth-first search (Tarjan's) over signed formulas, which finds the
 * weakness partition on the way. A negated variable gets the dual states, acceptance flipped. */
#include "ir/wata/wata.h"

/* 2 * formula, plus 1 if it is negated. The formula itself is never a negation. */
typedef uint32_t signed_formula;

typedef struct visit {
    uint32_t number; /* in order of arrival, from 1 */
    uint32_t low;
    uint32_t state_plus_one; /* 0 until its component is complete */
} visit;

typedef struct frame {
    signed_formula at;
    unsigned next_operand;
} frame;

typedef struct search {
    const mux_logic *logic;
    mux_wata *wata;
    mux_error *error;
    visit *visits;
    uint32_t arrivals;
    MUX_ARRAY(frame) path;
    MUX_ARRAY(signed_formula) unplaced;
} search;

static signed_formula with_sign(const mux_logic *logic, mux_formula formula, uint32_t negated) {
    mux_formula_node node = mux_node_of(logic, formula);
    if (node.op == MUX_OP_FALSE)
        return MUX_TRUE * 2 + !negated;
    return node.op == MUX_OP_NOT ? node.a * 2 + !negated : formula * 2 + negated;
}

/* MUX_NONE if it has no such operand. */
static signed_formula operand(const mux_logic *logic, signed_formula of, unsigned which) {
    mux_formula_node node = mux_node_of(logic, of / 2);
    mux_formula chosen = which ? node.b : node.a;
    switch (node.op) {
    case MUX_OP_VARIABLE:
        return which ? MUX_NONE : with_sign(logic, logic->variables.items[node.index].body, of & 1);
    case MUX_OP_AND:
    case MUX_OP_OR:
        return with_sign(logic, chosen, of & 1);
    case MUX_OP_SOME:
        return which ? MUX_NONE : with_sign(logic, chosen, of & 1);
    case MUX_OP_COUNT:
        return which ? MUX_NONE : with_sign(logic, chosen, false);
    case MUX_OP_NTH:
        return with_sign(logic, chosen, false);
    default:
        return MUX_NONE;
    }
}

static mux_state_id state_of(const search *s, signed_formula formula) {
    return formula == MUX_NONE ? MUX_NONE : s->visits[formula].state_plus_one - 1;
}

static bool is_variable(const search *s, signed_formula formula) {
    return mux_node_of(s->logic, formula / 2).op == MUX_OP_VARIABLE;
}

/* A variable shares its body's state, unless that is a variable on the same cycle. */
static bool has_own_state(const search *s, signed_formula formula, bool recursive) {
    return !is_variable(s, formula) || (recursive && is_variable(s, operand(s->logic, formula, 0)));
}

static mux_state make_state(const search *s, signed_formula formula) {
    static const mux_transition transitions[][2] = {[MUX_OP_TRUE] = {MUX_GO_TRUE, MUX_GO_TRUE},
                                                    [MUX_OP_NAME] = {MUX_GO_NAME, MUX_GO_NAME},
                                                    [MUX_OP_VALUE] = {MUX_GO_VALUE, MUX_GO_VALUE},
                                                    [MUX_OP_VARIABLE] = {MUX_GO_AND, MUX_GO_AND},
                                                    [MUX_OP_AND] = {MUX_GO_AND, MUX_GO_OR},
                                                    [MUX_OP_OR] = {MUX_GO_OR, MUX_GO_AND},
                                                    [MUX_OP_SOME] = {MUX_GO_SOME, MUX_GO_ALL},
                                                    [MUX_OP_COUNT] = {MUX_GO_COUNT, MUX_GO_COUNT},
                                                    [MUX_OP_NTH] = {MUX_GO_NTH, MUX_GO_NTH}};
    mux_formula_node node = mux_node_of(s->logic, formula / 2);
    const mux_transition *pair = transitions[node.op];
    bool variable = node.op == MUX_OP_VARIABLE;
    return (mux_state){.transition = pair[formula & 1],
                       .negated = (formula & 1) && pair[0] == pair[1] && !variable,
                       .way = node.way,
                       .a = state_of(s, operand(s->logic, formula, 0)),
                       .b = state_of(s, operand(s->logic, formula, !variable)),
                       .index = variable ? 0 : node.index,
                       .component = (uint32_t)s->wata->components.count,
                       .formula = formula / 2,
                       .is_dual = formula & 1};
}

static bool classify(const search *s, const signed_formula *members, size_t count,
                     mux_component *component) {
    bool least = false, greatest = false;
    for (size_t i = 0; i < count; i++) {
        mux_formula_node node = mux_node_of(s->logic, members[i] / 2);
        if (node.op == MUX_OP_SOME_ELEMENT)
            return mux_fail(s->error, MUX_ERROR_INTERNAL, "the automaton's view was not fixed");
        if (!component->recursive)
            continue;
        if (node.op == MUX_OP_COUNT || node.op == MUX_OP_NTH)
            return mux_fail(s->error, MUX_ERROR_QUERY,
                            "a variable depends on itself through a count");
        if (node.op == MUX_OP_SOME)
            component->moves |= 1U << node.way;
        if (node.op != MUX_OP_VARIABLE)
            continue;
        mux_fixpoint fixpoint = s->logic->variables.items[node.index].fixpoint;
        bool is_greatest = (fixpoint == MUX_GREATEST) != (members[i] & 1);
        greatest |= fixpoint != MUX_UNIQUE && is_greatest;
        least |= fixpoint != MUX_UNIQUE && !is_greatest;
    }
    component->accepting = greatest;
    component->unique = !least && !greatest;
    return !(least && greatest) || mux_fail(s->error, MUX_ERROR_QUERY,
                                            "a least and a greatest fixpoint depend on each other");
}

static bool add_component(search *s, const signed_formula *members, size_t count) {
    mux_wata *wata = s->wata;
    mux_component component = {.first = (mux_state_id)wata->states.count};
    component.recursive = count > 1 || operand(s->logic, members[0], 0) == members[0];
    if (!classify(s, members, count, &component))
        return false;
    if (!MUX_RESERVE(wata->states, count) || !MUX_RESERVE(wata->components, 1))
        return mux_fail_memory(s->error);

    for (size_t i = count; i--;)
        if (has_own_state(s, members[i], component.recursive))
            s->visits[members[i]].state_plus_one = component.first + ++component.count;
    for (size_t i = count; i--;)
        if (!has_own_state(s, members[i], component.recursive))
            s->visits[members[i]].state_plus_one =
                state_of(s, operand(s->logic, members[i], 0)) + 1;
    for (size_t i = count; i--;)
        if (has_own_state(s, members[i], component.recursive))
            wata->states.items[wata->states.count++] = make_state(s, members[i]);
    for (size_t i = 0; i < count; i++) {
        mux_state *state = &wata->states.items[state_of(s, members[i])];
        if (is_variable(s, members[i]) && !(members[i] & 1) && !state->name.size)
            state->name =
                s->logic->variables.items[mux_node_of(s->logic, members[i] / 2).index].name;
    }
    if (component.count)
        wata->components.items[wata->components.count++] = component;
    return true;
}

static bool arrive(search *s, signed_formula formula) {
    s->visits[formula].number = s->visits[formula].low = ++s->arrivals;
    return (MUX_PUSH(s->path, (frame){formula, 0}) && MUX_PUSH(s->unplaced, formula)) ||
           mux_fail_memory(s->error);
}

static bool leave(search *s) {
    signed_formula formula = s->path.items[--s->path.count].at;
    if (s->visits[formula].low != s->visits[formula].number)
        return true;
    size_t end = s->unplaced.count;
    while (s->unplaced.items[--s->unplaced.count] != formula)
        continue;
    return add_component(s, s->unplaced.items + s->unplaced.count, end - s->unplaced.count);
}

static bool explore(search *s, signed_formula root) {
    bool ok = s->visits[root].number || arrive(s, root);
    while (ok && s->path.count) {
        frame *top = &s->path.items[s->path.count - 1];
        signed_formula next =
            top->next_operand < 2 ? operand(s->logic, top->at, top->next_operand) : MUX_NONE;
        if (next == MUX_NONE) {
            ok = leave(s);
        } else if (!s->visits[next].number) {
            ok = arrive(s, next);
        } else {
            if (!s->visits[next].state_plus_one && s->visits[next].low < s->visits[top->at].low)
                s->visits[top->at].low = s->visits[next].low;
            top->next_operand++;
        }
    }
    return ok;
}

bool mux_wata_build(const mux_logic *logic, const mux_formula *roots, size_t count, mux_wata *wata,
                    mux_error *error) {
    *wata = (mux_wata){.logic = logic};
    search s = {.logic = logic, .wata = wata, .error = error};
    s.visits = calloc(logic->nodes.count, 2 * sizeof *s.visits);
    bool ok = s.visits && MUX_RESERVE(wata->initial, count) ? mux_logic_check(logic, error)
                                                            : mux_fail_memory(error);
    for (size_t i = 0; ok && i < count; i++) {
        signed_formula root = with_sign(logic, roots[i], false);
        ok = explore(&s, root);
        wata->initial.items[wata->initial.count++] = state_of(&s, root);
    }
    free(s.visits);
    free(s.path.items);
    free(s.unplaced.items);
    return ok;
}

void mux_wata_free(mux_wata *wata) {
    free(wata->states.items);
    free(wata->components.items);
    free(wata->initial.items);
    *wata = (mux_wata){0};
}
