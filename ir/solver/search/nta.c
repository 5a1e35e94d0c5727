#include "ir/solver/search/nta.h"

static bool is_test(const mux_state *state) {
    return state->transition == MUX_GO_NAME || state->transition == MUX_GO_VALUE;
}

static mux_place side_of(const mux_state *state) {
    return state->way >= MUX_MOVE_RIGHT ? MUX_NEXT_SIBLING : MUX_FIRST_CHILD;
}

/* Demands are numbered as in `demands`. */
static size_t detour_demand(const mux_nta *nta, const mux_detour *detour) {
    return nta->wata->states.count + (size_t)(detour - nta->detours.items);
}

static mux_bdd own(const mux_nta *nta, size_t demand, bool value) {
    return mux_bdd_literal(nta->demands[demand], value);
}

static mux_bdd made(const mux_nta *nta, size_t demand, bool value) {
    return mux_bdd_literal(nta->demands[demand] + 1, value);
}

static const mux_detour *first_detour(const mux_nta *nta, mux_state_id down) {
    size_t low = 0, high = nta->detours.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (nta->detours.items[middle].down < down)
            low = middle + 1;
        else
            high = middle;
    }
    return low < nta->detours.count && nta->detours.items[low].down == down
               ? &nta->detours.items[low]
               : NULL;
}

static const mux_detour *next_detour(const mux_nta *nta, const mux_detour *detour) {
    bool more = detour + 1 < nta->detours.items + nta->detours.count;
    return more && detour[1].down == detour->down ? detour + 1 : NULL;
}

static void place_demand(mux_nta *nta, size_t demand) {
    nta->demands[demand] = nta->variable_count;
    nta->variable_count += 2;
}

static void place_variables(mux_nta *nta, const mux_state_id *order) {
    const mux_wata *wata = nta->wata;
    for (size_t i = 0; i < wata->states.count; i++)
        if (is_test(&wata->states.items[i]))
            mux_alphabet_add(&nta->alphabet, wata->states.items[i].formula);
    mux_alphabet_place(&nta->alphabet, MUX_TRUE, &nta->variable_count);
    for (size_t i = 0; i < wata->states.count; i++) {
        const mux_state *state = &wata->states.items[order[i]];
        if (is_test(state))
            mux_alphabet_place(&nta->alphabet, state->formula, &nta->variable_count);
        if (mux_state_moves(state))
            place_demand(nta, order[i]);
        for (const mux_detour *d = first_detour(nta, order[i]); d; d = next_detour(nta, d))
            place_demand(nta, detour_demand(nta, d));
    }
}

/* A subtree's proof may use a detour only if the state in which it ends is already proved. */
static mux_bdd prove_descent(const mux_nta *nta, mux_state_id down) {
    mux_bdd proved = made(nta, down, true);
    for (const mux_detour *d = first_detour(nta, down); d; d = next_detour(nta, d)) {
        mux_bdd end = nta->proved[nta->wata->states.items[d->up].a];
        proved = mux_bdd_and(nta->session, proved,
                             mux_bdd_or(nta->session, made(nta, detour_demand(nta, d), true), end));
    }
    return proved;
}

static mux_bdd proof_of(const mux_nta *nta, mux_state_id id) {
    const mux_state *state = &nta->wata->states.items[id];
    if (is_test(state))
        return mux_letters_passing(&nta->alphabet, state->formula, state->negated);
    if (mux_state_moves(state))
        return mux_state_descends(state) ? prove_descent(nta, id) : own(nta, id, false);
    if (state->transition == MUX_GO_TRUE)
        return !state->negated;
    return (state->transition == MUX_GO_AND ? mux_bdd_and : mux_bdd_or)(
        nta->session, nta->proved[state->a], nta->proved[state->b]);
}

/* Cycles that never leave the node are solved here, by iteration. */
static void prove_component(mux_nta *nta, mux_component component) {
    mux_state_id end = component.first + component.count;
    for (mux_state_id id = component.first; id < end; id++)
        nta->proved[id] = component.accepting;
    for (bool changed = true; changed && !mux_bdd_failed(nta->session);) {
        changed = false;
        for (mux_state_id id = component.first; id < end; id++) {
            size_t mark = mux_bdd_mark(nta->session);
            mux_bdd proved = proof_of(nta, id);
            changed |= component.recursive && proved != nta->proved[id];
            mux_bdd_store(&nta->proved[id], proved);
            mux_bdd_release(nta->session, mark);
        }
    }
}

/* The target of a move down holds, without the detours that the parent has barred. */
static mux_bdd descent_rule(const mux_nta *nta, mux_state_id down) {
    mux_bdd_session *session = nta->session;
    mux_bdd target = nta->proved[nta->wata->states.items[down].a];
    for (const mux_detour *d = first_detour(nta, down); d; d = next_detour(nta, d))
        target = mux_bdd_if(session, own(nta, detour_demand(nta, d), true),
                            mux_bdd_restrict(session, target, own(nta, d->up, true)), target);
    return mux_bdd_implies(session, own(nta, down, true), target);
}

/* Fixes the moves up that lead nowhere from this place: <move> is false there, and [move] true. */
static mux_bdd dead_ends(const mux_nta *nta, const mux_state_id *order, mux_place place) {
    mux_bdd cube = MUX_BDD_TRUE;
    for (size_t i = nta->wata->states.count; i--;) {
        const mux_state *state = &nta->wata->states.items[order[i]];
        if (mux_state_moves(state) && !mux_state_descends(state) && side_of(state) != place)
            cube = mux_bdd_and(nta->session, own(nta, order[i], state->transition == MUX_GO_SOME),
                               cube);
    }
    return cube;
}

static bool add_rules(mux_nta *nta, const mux_state_id *order, mux_place place) {
    const mux_wata *wata = nta->wata;
    mux_bdd_session *session = nta->session;
    mux_bdds *rules = &nta->rules[place];
    mux_bdd fixed = dead_ends(nta, order, place);
    if (!MUX_RESERVE(*rules, wata->states.count + 1))
        return false;
    if (place == MUX_ROOT)
        rules->items[rules->count++] = nta->proved[wata->initial.items[0]];
    for (const mux_state_id *id = order; id < order + wata->states.count; id++) {
        const mux_state *state = &wata->states.items[*id];
        if (mux_state_descends(state) && side_of(state) == place)
            rules->items[rules->count++] = descent_rule(nta, *id);
        else if (mux_state_moves(state) && !mux_state_descends(state))
            rules->items[rules->count++] =
                mux_bdd_or(session, made(nta, *id, true), nta->proved[state->a]);
    }
    for (size_t i = 0; i < rules->count; i++)
        rules->items[i] = mux_bdd_restrict(session, rules->items[i], fixed);
    return true;
}

static void note_demand(mux_nta *nta, size_t demand, mux_place side) {
    uint32_t variable = nta->demands[demand];
    nta->made[side] = mux_bdd_and(nta->session, made(nta, demand, true), nta->made[side]);
    mux_bdd_substitution_set(nta->as_made, variable, made(nta, demand, true));
    mux_bdd_substitution_set(nta->as_met, variable + 1, own(nta, demand, true));
}

static void describe_sides(mux_nta *nta, const mux_state_id *order) {
    nta->as_made = mux_bdd_substitution_new(nta->session);
    nta->as_met = mux_bdd_substitution_new(nta->session);
    for (mux_place side = 0; side < MUX_SIDE_COUNT; side++)
        nta->made[side] = nta->missing[side] = MUX_BDD_TRUE;
    for (size_t i = nta->wata->states.count; i-- && !mux_bdd_failed(nta->session);) {
        const mux_state *state = &nta->wata->states.items[order[i]];
        if (!mux_state_moves(state))
            continue;
        mux_place side = side_of(state);
        for (const mux_detour *d = first_detour(nta, order[i]); d; d = next_detour(nta, d))
            note_demand(nta, detour_demand(nta, d), side);
        note_demand(nta, order[i], side);
        if (mux_state_descends(state) && state->transition == MUX_GO_SOME)
            nta->missing[side] =
                mux_bdd_and(nta->session, made(nta, order[i], false), nta->missing[side]);
    }
}

static bool build_in_order(mux_nta *nta, const mux_state_id *order, size_t most_bytes,
                           mux_error *error) {
    place_variables(nta, order);
    nta->session = mux_bdd_open(nta->variable_count, most_bytes, error);
    if (!nta->session || !mux_alphabet_build(&nta->alphabet, nta->session, error))
        return false;
    for (size_t i = 0; i < nta->wata->components.count; i++)
        prove_component(nta, nta->wata->components.items[i]);
    describe_sides(nta, order);
    for (mux_place place = 0; place < MUX_PLACE_COUNT; place++)
        if (!add_rules(nta, order, place))
            return mux_fail_memory(error);
    return mux_bdd_check(nta->session, error);
}

bool mux_nta_build(const mux_wata *wata, mux_regulars *pool, mux_view view, mux_ordering ordering,
                   size_t most_bytes, mux_nta *nta, mux_error *error) {
    *nta = (mux_nta){.wata = wata};
    mux_alphabet_init(&nta->alphabet, wata->logic, pool, view);
    if (!mux_find_detours(wata, &nta->detours))
        return mux_fail_memory(error);
    nta->proved = calloc(wata->states.count, sizeof *nta->proved);
    nta->demands = calloc(wata->states.count + nta->detours.count, sizeof *nta->demands);
    mux_state_id *order = mux_order_states(wata, ordering);
    bool ok = nta->proved && nta->demands && order ? build_in_order(nta, order, most_bytes, error)
                                                   : mux_fail_memory(error);
    free(order);
    return ok;
}

void mux_nta_free(mux_nta *nta) {
    mux_bdd_close(nta->session);
    mux_alphabet_free(&nta->alphabet);
    for (mux_place place = 0; place < MUX_PLACE_COUNT; place++)
        free(nta->rules[place].items);
    free(nta->proved);
    free(nta->demands);
    free(nta->detours.items);
    *nta = (mux_nta){0};
}
