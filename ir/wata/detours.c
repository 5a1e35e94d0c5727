#include "ir/wata/detours.h"

/* `reached` is indexed from the component's first state. */
typedef struct finder {
    const mux_state *states;
    mux_component component;
    mux_detours *detours;
    size_t first_detour;
    bool *reached;
    uint32_t *queue, queued;
} finder;

static void reach(finder *f, mux_state_id state) {
    uint32_t index = state - f->component.first;
    if (index < f->component.count && !f->reached[index]) {
        f->reached[index] = true;
        f->queue[f->queued++] = state;
    }
}

static void reach_by_detours(finder *f, mux_state_id down) {
    for (size_t i = f->first_detour; i < f->detours->count; i++)
        if (f->detours->items[i].down == down)
            reach(f, f->states[f->detours->items[i].up].a);
}

/* Extends the queue to all the states that a run can be in at the same node, never having been
 * above it. */
static void spread(finder *f) {
    for (uint32_t next = 0; next < f->queued; next++) {
        const mux_state *state = &f->states[f->queue[next]];
        if (mux_state_descends(state)) {
            reach_by_detours(f, f->queue[next]);
        } else if (!mux_state_moves(state)) {
            reach(f, state->a);
            reach(f, state->b);
        }
    }
}

static void restart(finder *f) {
    while (f->queued)
        f->reached[f->queue[--f->queued] - f->component.first] = false;
}

static bool is_known(const finder *f, mux_state_id down, mux_state_id up) {
    for (size_t i = f->first_detour; i < f->detours->count; i++)
        if (f->detours->items[i].down == down && f->detours->items[i].up == up)
            return true;
    return false;
}

static bool add_detours_of(finder *f, mux_state_id down) {
    restart(f);
    reach(f, f->states[down].a);
    spread(f);
    for (uint32_t i = 0; i < f->queued; i++) {
        mux_state_id up = f->queue[i];
        bool returns = mux_state_moves(&f->states[up]) &&
                       f->states[up].way == mux_converse(f->states[down].way);
        if (returns && !is_known(f, down, up) && !MUX_PUSH(*f->detours, (mux_detour){down, up}))
            return false;
    }
    return true;
}

static bool has_circle(finder *f) {
    for (uint32_t i = 0; i < f->component.count; i++) {
        restart(f);
        reach_by_detours(f, f->component.first + i);
        spread(f);
        if (f->reached[i])
            return true;
    }
    return false;
}

static bool search_component(finder *f) {
    size_t known;
    do {
        known = f->detours->count;
        for (mux_state_id i = f->component.first; i < f->component.first + f->component.count; i++)
            if (mux_state_descends(&f->states[i]) && !add_detours_of(f, i))
                return false;
    } while (known != f->detours->count);
    if (!has_circle(f))
        f->detours->count = f->first_detour;
    restart(f);
    return true;
}

static int by_states(const void *left, const void *right) {
    const mux_detour *a = left, *b = right;
    if (a->down != b->down)
        return a->down < b->down ? -1 : 1;
    return a->up < b->up ? -1 : a->up > b->up;
}

bool mux_find_detours(const mux_wata *wata, mux_detours *detours) {
    finder f = {.states = wata->states.items, .detours = detours};
    f.reached = calloc(wata->states.count, sizeof *f.reached);
    f.queue = calloc(wata->states.count, sizeof *f.queue);
    bool ok = f.reached && f.queue;
    for (size_t i = 0; ok && i < wata->components.count; i++) {
        f.component = wata->components.items[i];
        f.first_detour = detours->count;
        uint32_t moves = f.component.moves;
        bool two_way = moves & moves >> 1 & (1U << MUX_MOVE_FCHILD | 1U << MUX_MOVE_RIGHT);
        if (two_way && !f.component.accepting)
            ok = search_component(&f);
    }
    if (detours->count)
        qsort(detours->items, detours->count, sizeof *detours->items, by_states);
    free(f.reached);
    free(f.queue);
    return ok;
}
