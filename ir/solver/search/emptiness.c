#include "ir/solver/search/emptiness.h"

mux_bdd mux_met_before(const mux_layers *layers, uint32_t round) {
    for (size_t i = layers->count; i--;)
        if (layers->items[i].round < round)
            return layers->items[i].met;
    return MUX_BDD_FALSE;
}

static bool grew_since(const mux_layers *layers, uint32_t round) {
    return layers->count && layers->items[layers->count - 1].round >= round;
}

static void add_layer(mux_search *search, mux_layers *layers, uint32_t round, mux_bdd met) {
    if (met == mux_met_before(layers, round))
        return;
    search->failed |= !MUX_PUSH(*layers, (mux_layer){round, met});
    search->done = false;
}

static void need(mux_search *search, mux_place side, uint32_t state) {
    struct mux_history *history = &search->histories[side][state];
    if (!history->needed && search->universe->states.items[state].final)
        add_layer(search, &history->layers, 0, search->nta->missing[side]);
    history->needed = true;
}

static bool check(const mux_search *search, mux_error *error) {
    bool failed = search->failed;
    for (mux_place place = 0; place < MUX_PLACE_COUNT; place++)
        failed |= search->steppers[place].failed;
    return failed ? mux_fail_memory(error) : mux_bdd_check(search->nta->session, error);
}

bool mux_search_start(mux_search *search, const mux_nta *nta, const mux_universe *universe,
                      mux_error *error) {
    *search = (mux_search){.nta = nta, .universe = universe};
    search->choices = calloc(universe->choices.count, sizeof *search->choices);
    for (mux_place side = 0; side < MUX_SIDE_COUNT; side++)
        search->histories[side] = calloc(universe->states.count, sizeof *search->histories[side]);
    if (!search->choices || !search->histories[0] || !search->histories[1])
        return mux_fail_memory(error);
    for (mux_place place = 0; place < MUX_PLACE_COUNT; place++)
        mux_stepper_init(&search->steppers[place], nta, place);
    for (size_t i = 0; i < universe->classes.count; i++)
        need(search, MUX_FIRST_CHILD, universe->classes.items[i].content);
    for (size_t i = 0; i < universe->edges.count; i++)
        need(search, MUX_NEXT_SIBLING, universe->edges.items[i].next);
    return check(search, error);
}

void mux_search_free(mux_search *search) {
    for (mux_place side = 0; side < MUX_SIDE_COUNT; side++) {
        for (size_t i = 0; search->histories[side] && i < search->universe->states.count; i++)
            free(search->histories[side][i].layers.items);
        free(search->histories[side]);
    }
    for (size_t i = 0; search->choices && i < search->universe->choices.count; i++)
        free(search->choices[i].items);
    free(search->choices);
    for (mux_place place = 0; place < MUX_PLACE_COUNT; place++)
        mux_stepper_free(&search->steppers[place]);
    *search = (mux_search){0};
}

/* Brings a choice up to date with what this round found for the contents of its classes. */
static void extend_choice(mux_search *search, size_t choice) {
    const mux_universe *universe = search->universe;
    mux_bdd_session *session = search->nta->session;
    mux_index_range members = universe->choices.items[choice];
    uint32_t round = search->round;
    size_t mark = mux_bdd_mark(session);
    mux_bdd nodes = mux_met_before(&search->choices[choice], round);
    for (uint32_t i = members.first; i < members.first + members.count; i++) {
        const mux_node_class *member = &universe->classes.items[universe->members.items[i]];
        const mux_layers *content = &search->histories[MUX_FIRST_CHILD][member->content].layers;
        if (grew_since(content, round))
            nodes = mux_bdd_or(
                session, nodes,
                mux_bdd_and(session, member->letters, mux_met_before(content, round + 1)));
    }
    add_layer(search, &search->choices[choice], round, mux_bdd_release_but(session, mark, nodes));
}

static mux_bdd extend_state(mux_search *search, mux_place place, size_t state, mux_bdd met) {
    mux_index_range edges = search->universe->states.items[state].edges;
    uint32_t round = search->round, since = search->last_extended[place];
    for (uint32_t i = edges.first; i < edges.first + edges.count; i++) {
        mux_schema_edge edge = search->universe->edges.items[i];
        const mux_layers *nodes = &search->choices[edge.choice];
        const mux_layers *rest = &search->histories[MUX_NEXT_SIBLING][edge.next].layers;
        if (!grew_since(nodes, since) && !grew_since(rest, since))
            continue;
        mux_bdd more = mux_stepper_advance(&search->steppers[place], mux_met_before(nodes, round),
                                           mux_met_before(rest, round));
        met = mux_bdd_or(search->nta->session, met, more);
    }
    return met;
}

static void extend_side(mux_search *search, mux_place side) {
    for (size_t state = 0; state < search->universe->states.count; state++) {
        struct mux_history *history = &search->histories[side][state];
        mux_bdd met = mux_met_before(&history->layers, search->round);
        if (history->needed)
            add_layer(search, &history->layers, search->round,
                      extend_state(search, side, state, met));
    }
    search->last_extended[side] = search->round;
}

static void extend_choices(mux_search *search) {
    for (size_t choice = 0; choice < search->universe->choices.count; choice++)
        extend_choice(search, choice);
}

bool mux_search_round(mux_search *search, mux_error *error) {
    if (!search->round)
        extend_choices(search);
    search->round++;
    search->found =
        extend_state(search, MUX_ROOT, search->universe->start, MUX_BDD_FALSE) != MUX_BDD_FALSE;
    search->last_extended[MUX_ROOT] = search->round;
    search->done = true;
    if (!search->found)
        extend_side(search, MUX_NEXT_SIBLING);
    if (!search->found && search->done) {
        extend_side(search, MUX_FIRST_CHILD);
        extend_choices(search);
    }
    return check(search, error);
}
