/* Reads a tree off the layers of a search, from the root down. Each node takes the candidate that
 * needs the earliest layers, and then demands as little of its subtrees as it can. */
#include "ir/solver/search/emptiness.h"

/* A subtree still to be made: it first became possible in `round`. */
typedef struct task {
    mux_place place;
    uint32_t state, round, parent;
    mux_bdd demands;
} task;

typedef struct candidate {
    const mux_node_class *node_class;
    uint32_t next;
    bool prefixed;
    mux_layer below[MUX_SIDE_COUNT];
    mux_bdd options; /* letters and demands made; a slot */
} candidate;

static const mux_layers *layers_of(const mux_search *search, mux_place side, uint32_t state) {
    return &search->histories[side][state].layers;
}

/* Few later siblings matter more than few children: otherwise a node might be mere filler. */
static bool is_simpler(const candidate *a, const candidate *b) {
    if (!b->node_class)
        return true;
    uint32_t ours[] = {a->below[MUX_NEXT_SIBLING].round, a->prefixed,
                       a->below[MUX_FIRST_CHILD].round};
    uint32_t best[] = {b->below[MUX_NEXT_SIBLING].round, b->prefixed,
                       b->below[MUX_FIRST_CHILD].round};
    for (size_t i = 0; i < MUX_COUNT_OF(ours); i++)
        if (ours[i] != best[i])
            return ours[i] < best[i];
    return a->node_class->kind < b->node_class->kind;
}

static void prefer_no_prefix(const mux_alphabet *alphabet, candidate *tried) {
    bool exact;
    mux_bdd plain =
        mux_bdd_and(alphabet->session, tried->options,
                    mux_letters_with(alphabet, MUX_PART_PREFIX, mux_str_of(""), &exact));
    tried->prefixed = plain == MUX_BDD_FALSE;
    if (!tried->prefixed)
        tried->options = plain;
}

static void try_class(const mux_search *search, uint32_t round, candidate tried, candidate *best) {
    mux_bdd_session *session = search->nta->session;
    const mux_layers *layers = layers_of(search, MUX_FIRST_CHILD, tried.node_class->content);
    size_t mark = mux_bdd_mark(session);
    for (size_t i = 0; i < layers->count && layers->items[i].round < round; i++) {
        tried.below[MUX_FIRST_CHILD] = layers->items[i];
        if (!is_simpler(&tried, best))
            break;
        mux_bdd named = mux_bdd_and(session, tried.options, tried.node_class->letters);
        mux_bdd options = mux_bdd_and(session, named, layers->items[i].met);
        if (options == MUX_BDD_FALSE)
            continue;
        mux_bdd_store(&best->options, options);
        tried.options = options;
        *best = tried;
        break;
    }
    mux_bdd_release(session, mark);
}

static void try_edge(mux_search *search, task t, mux_schema_edge edge, candidate *best) {
    const mux_universe *universe = search->universe;
    mux_bdd_session *session = search->nta->session;
    mux_stepper *stepper = &search->steppers[t.place];
    const mux_layers *layers = layers_of(search, MUX_NEXT_SIBLING, edge.next);
    mux_bdd nodes = mux_met_before(&search->choices[edge.choice], t.round);
    mux_bdd rest = mux_met_before(layers, t.round);
    if (mux_bdd_and(session, mux_stepper_advance(stepper, nodes, rest), t.demands) == MUX_BDD_FALSE)
        return;
    size_t mark = mux_bdd_mark(session);
    mux_bdd options = mux_ways_to_meet(stepper, t.demands, nodes);
    mux_index_range members = universe->choices.items[edge.choice];
    candidate tried = {.next = edge.next};
    for (size_t i = 0; i < layers->count && tried.options == MUX_BDD_FALSE; i++) {
        tried.below[MUX_NEXT_SIBLING] = layers->items[i];
        tried.options = mux_bdd_and(session, options, layers->items[i].met);
    }
    prefer_no_prefix(&search->nta->alphabet, &tried);
    for (uint32_t i = members.first; i < members.first + members.count; i++) {
        tried.node_class = &universe->classes.items[universe->members.items[i]];
        try_class(search, t.round, tried, best);
    }
    mux_bdd_release(session, mark);
}

static candidate best_candidate(mux_search *search, task t) {
    candidate best = {0};
    mux_index_range edges = search->universe->states.items[t.state].edges;
    for (uint32_t i = edges.first; i < edges.first + edges.count; i++)
        try_edge(search, t, search->universe->edges.items[i], &best);
    return best;
}

static uint32_t first_round_meeting(const mux_search *search, task t) {
    const mux_layers *layers = layers_of(search, t.place, t.state);
    for (size_t i = 0; i < layers->count; i++)
        if (mux_bdd_restrict(search->nta->session, layers->items[i].met, t.demands) == MUX_BDD_TRUE)
            return layers->items[i].round;
    return 0;
}

typedef MUX_ARRAY(task) task_stack;

static bool add_node(mux_search *search, task t, task_stack *tasks, mux_sketch *sketch,
                     mux_error *error) {
    const mux_nta *nta = search->nta;
    mux_bdd_session *session = nta->session;
    candidate best = best_candidate(search, t);
    if (!best.node_class)
        return mux_bdd_check(session, error) && mux_fail_memory(error);
    mux_bdd made =
        mux_bdd_pick(session, mux_bdd_exists(session, best.options, nta->alphabet.variables),
                     mux_bdd_and(session, nta->made[0], nta->made[1]));
    mux_sketch_node node = {best.node_class, t.parent,
                            mux_bdd_restrict(session, best.options, made)};
    mux_bdd_store(&best.options, MUX_BDD_FALSE);
    task below[] = {{MUX_FIRST_CHILD, best.node_class->content, .parent = (uint32_t)sketch->count},
                    {MUX_NEXT_SIBLING, best.next, .parent = t.parent}};
    for (mux_place side = MUX_SIDE_COUNT; side--;) {
        below[side].demands = mux_bdd_exists(session, made, nta->made[!side]);
        below[side].round = first_round_meeting(search, below[side]);
        if (below[side].round && !MUX_PUSH(*tasks, below[side]))
            return mux_fail_memory(error);
    }
    return MUX_PUSH(*sketch, node) ? mux_bdd_check(session, error) : mux_fail_memory(error);
}

bool mux_sketch_tree(mux_search *search, mux_sketch *sketch, mux_error *error) {
    task_stack tasks = {0};
    task root = {MUX_ROOT, search->universe->start, search->round, MUX_NONE, MUX_BDD_TRUE};
    bool ok = add_node(search, root, &tasks, sketch, error);
    while (ok && tasks.count) {
        ok = sketch->count < MUX_MOST_SKETCH_NODES
                 ? add_node(search, tasks.items[--tasks.count], &tasks, sketch, error)
                 : mux_fail(error, MUX_ERROR_LIMIT, "the example would have more than %d nodes",
                            MUX_MOST_SKETCH_NODES);
    }
    free(tasks.items);
    return ok;
}
