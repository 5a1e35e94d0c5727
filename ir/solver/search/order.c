#include "ir/solver/search/order.h"

/* An edge to an operand is numbered 2 * state, plus 1 for the second. */
typedef struct placer {
    const mux_wata *wata;
    const mux_state *states;
    mux_state_id *order, *duals;
    bool *placed;
    uint32_t count;

    uint32_t *first_use, *next_use; /* by state, and by edge: the edges from other components */
    uint32_t *waiting, *heights;    /* by component: its edges to states not yet placed */
    mux_state_id *wanted;           /* tests that some half-placed state is waiting for */
    uint32_t wanted_count;
} placer;

static mux_state_id operand_of(const placer *p, uint32_t edge) {
    return edge & 1 ? p->states[edge / 2].b : p->states[edge / 2].a;
}

static bool is_leaf(const placer *p, mux_state_id state) {
    return state != MUX_NONE && p->states[state].a == MUX_NONE;
}

static void place(placer *p, mux_state_id state) {
    for (; state != MUX_NONE && !p->placed[state]; state = p->duals[state])
        p->placed[p->order[p->count++] = state] = true;
}

static void place_component(placer *p, uint32_t index) {
    mux_component component = p->wata->components.items[index];
    for (uint32_t i = 0; i < component.count; i++)
        place(p, component.first + i);
}

static void find_duals(placer *p, mux_arena *arena) {
    uint32_t *one_after = MUX_NEW(arena, uint32_t, p->wata->logic->nodes.count); /* by formula */
    for (mux_state_id state = 0; one_after && state < p->wata->states.count; state++) {
        mux_state_id dual = p->duals[state] = one_after[p->states[state].formula] - 1;
        if (dual != MUX_NONE)
            p->duals[dual] = state;
        one_after[p->states[state].formula] = state + 1;
    }
}

static void find_uses(placer *p) {
    memset(p->first_use, 0xFF, p->wata->states.count * sizeof *p->first_use);
    for (uint32_t edge = 0; edge < 2 * p->wata->states.count; edge++) {
        mux_state_id operand = operand_of(p, edge);
        uint32_t user = p->states[edge / 2].component;
        if (operand == MUX_NONE || p->states[operand].component == user)
            continue;
        p->next_use[edge] = p->first_use[operand];
        p->first_use[operand] = edge;
        p->waiting[user]++;
        if (p->heights[user] <= p->heights[p->states[operand].component])
            p->heights[user] = p->heights[p->states[operand].component] + 1;
    }
}

static void place_users(placer *p, mux_state_id state) {
    for (uint32_t edge = p->first_use[state]; edge != MUX_NONE; edge = p->next_use[edge]) {
        uint32_t user = p->states[edge / 2].component;
        if (!--p->waiting[user])
            place_component(p, user);
        else if (!is_leaf(p, state) && is_leaf(p, operand_of(p, edge ^ 1)))
            p->wanted[p->wanted_count++] = operand_of(p, edge ^ 1);
    }
}

/* Depth first and into the higher operand first, so that a path is met from its far end. `stack`
 * has room for every edge. Returns the number of states listed. */
static uint32_t list_depth_first(const placer *p, mux_state_id *stack, bool *seen,
                                 mux_state_id *list) {
    uint32_t count = 0, depth = 0;
    stack[depth++] = p->wata->initial.items[0];
    while (depth) {
        mux_state_id id = stack[--depth];
        if (id == MUX_NONE || seen[id])
            continue;
        seen[list[count++] = id] = true;
        mux_state state = p->states[id];
        bool b_first = state.b != MUX_NONE && p->heights[p->states[state.b].component] >
                                                  p->heights[p->states[state.a].component];
        stack[depth++] = b_first ? state.a : state.b;
        stack[depth++] = b_first ? state.b : state.a;
    }
    return count;
}

/* A topological order. It prefers a state whose operands are placed, then a test that one waits
 * for, and only then the next leaf in depth-first order. */
static void place_as_built(placer *p, mux_arena *arena) {
    size_t size = p->wata->states.count;
    p->first_use = MUX_NEW(arena, uint32_t, size);
    p->next_use = MUX_NEW(arena, uint32_t, 2 * size);
    p->waiting = MUX_NEW(arena, uint32_t, size);
    p->heights = MUX_NEW(arena, uint32_t, size);
    p->wanted = MUX_NEW(arena, mux_state_id, 2 * size + 1);
    mux_state_id *seeds = MUX_NEW(arena, mux_state_id, size);
    bool *seen = MUX_NEW(arena, bool, size);
    if (arena->failed)
        return;
    find_uses(p);
    uint32_t seed_count = list_depth_first(p, p->wanted, seen, seeds);
    for (uint32_t done = 0, served = 0, seed = 0; done < p->count || seed < seed_count;) {
        if (done < p->count)
            place_users(p, p->order[done++]);
        else if (served < p->wanted_count)
            place(p, p->wanted[served++]);
        else if (!p->heights[p->states[seeds[seed++]].component])
            place_component(p, p->states[seeds[seed - 1]].component);
    }
}

static void place_by_distance(placer *p) {
    place(p, p->wata->initial.items[0]);
    for (uint32_t done = 0; done < p->count; done++) {
        place(p, p->states[p->order[done]].b);
        place(p, p->states[p->order[done]].a);
    }
}

mux_state_id *mux_order_states(const mux_wata *wata, mux_ordering ordering) {
    size_t size = wata->states.count;
    mux_arena arena = {0};
    placer p = {wata, wata->states.items, MUX_NEW(&arena, mux_state_id, size),
                MUX_NEW(&arena, mux_state_id, size), .placed = MUX_NEW(&arena, bool, size)};
    if (!arena.failed)
        find_duals(&p, &arena);
    if (!arena.failed && ordering == MUX_AS_BUILT)
        place_as_built(&p, &arena);
    else if (!arena.failed)
        place_by_distance(&p);
    for (mux_state_id state = 0; !arena.failed && state < size; state++)
        place(&p, state); /* those of further initial states */
    mux_state_id *reversed = arena.failed ? NULL : calloc(size, sizeof *reversed);
    for (size_t i = 0; reversed && i < size; i++)
        reversed[i] = p.order[size - 1 - i];
    mux_arena_free(&arena);
    return reversed;
}
