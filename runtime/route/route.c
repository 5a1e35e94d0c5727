#include "runtime/route/route.h"

enum {
    SHORT_RUN = 8 /* not worth jumps */
};

typedef struct visit {
    uint32_t walk, down_to;
} visit;

typedef struct mux_leg {
    mux_step_index step;

    /* For the first end only. */
    uint32_t *first_end; /* an item: the first node that it leads to, or MUX_NONE */
    mux_rung *rungs;     /* made when a long run is met */
    uint32_t *jump_end;  /* an item: the least `first_end` from it to just before its jump */
    mux_arena *arena;

    /* For all the ends. Neighbours in a chain that lead to the same run form a stretch, which a
     * walk crosses at once. All NULL in the last leg, where every item counts. */
    mux_item_run *onward;
    uint32_t *stretch; /* an item: the lowest of its stretch, which stands for them all */
    visit *visits;     /* NULL in the first leg, which a walk enters only once */

    /* For a count. An item: the ways onward from it and from the rest of its chain. */
    uint32_t *ways;
} mux_leg;

typedef struct mux_leg_run {
    mux_leg *leg;
    mux_item_run run;
} mux_leg_run;

static uint32_t least(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static uint32_t first_end(const mux_leg *leg, uint32_t item) {
    return leg->first_end ? leg->first_end[item] : mux_step_node(&leg->step, item);
}

static bool add_jumps(mux_leg *leg) {
    mux_rung *rungs = MUX_NEW(leg->arena, mux_rung, leg->step.count);
    uint32_t *ends = MUX_NEW(leg->arena, uint32_t, leg->step.count);
    if (!rungs || !ends)
        return false;
    for (uint32_t item = 0; item < leg->step.count; item++) {
        uint32_t next = mux_step_next(&leg->step, item);
        mux_rung_link(rungs, item, next);
        ends[item] = first_end(leg, item);
        if (next != MUX_NONE && rungs[item].jump != next)
            ends[item] = least(ends[item], least(ends[next], ends[rungs[next].jump]));
    }
    leg->rungs = rungs;
    leg->jump_end = ends;
    return true;
}

static uint32_t first_end_from(mux_leg *leg, uint32_t node) {
    mux_item_run run = mux_step_from(&leg->step, node);
    uint32_t end = MUX_NONE;
    for (uint32_t item = run.top, taken = 0; mux_run_holds(run, item); taken++) {
        if (taken == SHORT_RUN && !leg->rungs && !add_jumps(leg))
            break;
        if (leg->rungs && item != run.bottom && leg->rungs[item].jump >= run.bottom) {
            end = least(end, leg->jump_end[item]);
            item = leg->rungs[item].jump;
        } else {
            end = least(end, first_end(leg, item));
            item = mux_step_next(&leg->step, item);
        }
    }
    return end;
}

static void find_first_ends(mux_leg *leg) {
    leg->first_end = MUX_NEW(leg->arena, uint32_t, leg->step.count);
    for (uint32_t item = 0; !leg->arena->failed && item < leg->step.count; item++)
        leg->first_end[item] = first_end_from(leg + 1, mux_step_node(&leg->step, item));
}

static uint32_t stretch_of(const mux_leg *leg, uint32_t item) {
    return leg->stretch && item != MUX_NONE ? leg->stretch[item] : item;
}

static mux_item_run stretches_from(mux_leg *leg, uint32_t node) {
    mux_item_run run = mux_step_from(&leg->step, node);
    return (mux_item_run){stretch_of(leg, run.top), stretch_of(leg, run.bottom)};
}

static void find_stretches(mux_leg *leg) {
    leg[1].visits = MUX_NEW(leg->arena, visit, leg[1].step.count);
    leg->stretch = MUX_NEW(leg->arena, uint32_t, leg->step.count);
    mux_item_run *onward = leg->onward = MUX_NEW(leg->arena, mux_item_run, leg->step.count);
    for (uint32_t item = 0; !leg->arena->failed && item < leg->step.count; item++) {
        uint32_t next = mux_step_next(&leg->step, item);
        onward[item] = stretches_from(leg + 1, mux_step_node(&leg->step, item));
        bool joins = next != MUX_NONE && onward[next].top == onward[item].top &&
                     onward[next].bottom == onward[item].bottom;
        leg->stretch[item] = joins ? leg->stretch[next] : item;
    }
}

/* A chain's sums may wrap around; the difference of two does not. */
static uint32_t ways_from(mux_leg *leg, uint32_t node) {
    mux_item_run run = mux_step_from(&leg->step, node);
    if (run.top == MUX_NONE)
        return 0;
    uint32_t past = mux_step_next(&leg->step, run.bottom);
    return leg->ways[run.top] - (past == MUX_NONE ? 0 : leg->ways[past]);
}

static void sum_ways(mux_leg *leg, bool is_last) {
    leg->ways = MUX_NEW(leg->arena, uint32_t, leg->step.count);
    for (uint32_t item = 0; !leg->arena->failed && item < leg->step.count; item++) {
        uint32_t next = mux_step_next(&leg->step, item);
        leg->ways[item] = (is_last ? 1 : ways_from(leg + 1, mux_step_node(&leg->step, item))) +
                          (next == MUX_NONE ? 0 : leg->ways[next]);
    }
}

uint32_t mux_route_count(mux_route *route, uint32_t node) {
    return route->leg_count ? ways_from(route->legs, node) : 1;
}

bool mux_route_index(mux_route *route, mux_step_space *space, const mux_field_path *path,
                     const mux_node_list *outputs, mux_route_goal goal) {
    *route =
        (mux_route){MUX_NEW(&space->arena, mux_leg, path->step_count), path->step_count, goal, 0};
    for (size_t i = path->step_count; !space->arena.failed && i-- > 0;) {
        mux_leg *leg = &route->legs[i];
        leg->arena = &space->arena;
        if (!mux_step_build(&leg->step, space, path->steps[i], &outputs[path->steps[i].output]))
            return false;
        if (goal == MUX_ROUTE_COUNT)
            sum_ways(leg, i + 1 == path->step_count);
        else if (i + 1 < path->step_count)
            (goal == MUX_ROUTE_ALL ? find_stretches : find_first_ends)(leg);
    }
    return !space->arena.failed;
}

/* If this walk has been at `*item`, moves it to the lowest item that was reached from there. */
static bool was_visited(const mux_leg *leg, uint32_t walk, uint32_t *item, uint32_t bottom) {
    if (!leg->visits)
        return false;
    visit *record = &leg->visits[*item];
    if (record->walk != walk) {
        *record = (visit){walk, bottom};
        return false;
    }
    *item = record->down_to;
    record->down_to = least(record->down_to, bottom);
    return true;
}

static bool cross(const mux_route *route, mux_leg *leg, mux_item_run run, mux_walk *walk) {
    for (uint32_t item = run.top; mux_run_holds(run, item);
         item = stretch_of(leg, mux_step_next(&leg->step, item))) {
        if (was_visited(leg, route->walks, &item, run.bottom))
            continue;
        if (!(leg->onward ? MUX_PUSH(walk->pending, (mux_leg_run){leg + 1, leg->onward[item]})
                          : MUX_PUSH(walk->ends, mux_step_node(&leg->step, item))))
            return false;
    }
    return true;
}

static bool take_run(mux_step_index *step, uint32_t node, mux_walk *walk) {
    mux_item_run run = mux_step_from(step, node);
    size_t count = run.top == MUX_NONE ? 0 : run.top - run.bottom + 1;
    if (!MUX_RESERVE(walk->ends, count))
        return false;
    for (uint32_t i = 0; i < count; i++)
        walk->ends.items[i] = mux_step_node(step, run.top - i);
    walk->ends.count = count;
    return true;
}

bool mux_route_walk(mux_route *route, uint32_t node, mux_walk *walk) {
    walk->ends.count = walk->pending.count = 0;
    if (route->leg_count == 0)
        return MUX_PUSH(walk->ends, node);
    if (route->goal == MUX_ROUTE_FIRST) {
        uint32_t end = first_end_from(route->legs, node);
        return !route->legs->arena->failed && (end == MUX_NONE || MUX_PUSH(walk->ends, end));
    }
    if (route->leg_count == 1 && route->legs->step.is_plain)
        return take_run(&route->legs->step, node, walk);
    route->walks++;
    bool ok = cross(route, route->legs, stretches_from(route->legs, node), walk);
    while (ok && walk->pending.count) {
        mux_leg_run next = walk->pending.items[--walk->pending.count];
        ok = cross(route, next.leg, next.run, walk);
    }
    return ok;
}

void mux_walk_free(mux_walk *walk) {
    free(walk->ends.items);
    free(walk->pending.items);
}
