#include "runtime/route/route.h"

enum {
    SHORT_RUN = 8 /* not worth jumps */
};

/* The last walk that came to an item, and the lowest item that it went on to from there. */
typedef struct visit {
    uint32_t walk, down_to;
} visit;

typedef struct mux_route_step {
    mux_step_index index;

    /* For MUX_ROUTE_FIRST. Each array has an entry for each item. */
    uint32_t *first_end;   /* the first node that it leads to, or MUX_NONE */
    mux_item_links *links; /* made when a long run is met */
    uint32_t *jump_end;    /* the least `first_end` from it to just before its jump */
    mux_arena *arena;

    /* For MUX_ROUTE_ALL. Neighbours in a chain that lead to the same run of the next step need only
     * one visit, so the lowest of them represents the others. NULL in the last step. */
    mux_item_run *onward;
    uint32_t *representative;
    visit *visits; /* NULL in the first step, which a walk enters only once */

    /* For MUX_ROUTE_COUNT: the ways onward from an item and from the rest of its chain. */
    uint32_t *ways;
} mux_route_step;

typedef struct mux_pending_run {
    mux_route_step *step;
    mux_item_run run;
} mux_pending_run;

static uint32_t least(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static uint32_t first_end(const mux_route_step *step, uint32_t item) {
    return step->first_end ? step->first_end[item] : mux_step_node(&step->index, item);
}

static bool add_jumps(mux_route_step *step) {
    mux_item_links *links = MUX_NEW(step->arena, mux_item_links, step->index.count);
    uint32_t *ends = MUX_NEW(step->arena, uint32_t, step->index.count);
    if (!links || !ends)
        return false;
    for (uint32_t item = 0; item < step->index.count; item++) {
        uint32_t next = mux_step_next(&step->index, item);
        mux_link_item(links, item, next);
        ends[item] = first_end(step, item);
        if (next != MUX_NONE && links[item].jump != next)
            ends[item] = least(ends[item], least(ends[next], ends[links[next].jump]));
    }
    step->links = links;
    step->jump_end = ends;
    return true;
}

static uint32_t first_end_from(mux_route_step *step, uint32_t node) {
    mux_item_run run = mux_step_from(&step->index, node);
    uint32_t end = MUX_NONE;
    for (uint32_t item = run.top, taken = 0; mux_run_holds(run, item); taken++) {
        if (taken == SHORT_RUN && !step->links && !add_jumps(step))
            break;
        if (step->links && item != run.bottom && step->links[item].jump >= run.bottom) {
            end = least(end, step->jump_end[item]);
            item = step->links[item].jump;
        } else {
            end = least(end, first_end(step, item));
            item = mux_step_next(&step->index, item);
        }
    }
    return end;
}

static void find_first_ends(mux_route_step *step) {
    step->first_end = MUX_NEW(step->arena, uint32_t, step->index.count);
    for (uint32_t item = 0; !step->arena->failed && item < step->index.count; item++)
        step->first_end[item] = first_end_from(step + 1, mux_step_node(&step->index, item));
}

static uint32_t representative_of(const mux_route_step *step, uint32_t item) {
    return step->representative && item != MUX_NONE ? step->representative[item] : item;
}

static mux_item_run representatives_from(mux_route_step *step, uint32_t node) {
    mux_item_run run = mux_step_from(&step->index, node);
    return (mux_item_run){representative_of(step, run.top), representative_of(step, run.bottom)};
}

static void find_representatives(mux_route_step *step) {
    step[1].visits = MUX_NEW(step->arena, visit, step[1].index.count);
    step->representative = MUX_NEW(step->arena, uint32_t, step->index.count);
    mux_item_run *onward = step->onward = MUX_NEW(step->arena, mux_item_run, step->index.count);
    for (uint32_t item = 0; !step->arena->failed && item < step->index.count; item++) {
        uint32_t next = mux_step_next(&step->index, item);
        onward[item] = representatives_from(step + 1, mux_step_node(&step->index, item));
        bool joins = next != MUX_NONE && onward[next].top == onward[item].top &&
                     onward[next].bottom == onward[item].bottom;
        step->representative[item] = joins ? step->representative[next] : item;
    }
}

/* A chain's sums may wrap around; the difference of two does not. */
static uint32_t ways_from(mux_route_step *step, uint32_t node) {
    mux_item_run run = mux_step_from(&step->index, node);
    if (run.top == MUX_NONE)
        return 0;
    uint32_t past = mux_step_next(&step->index, run.bottom);
    return step->ways[run.top] - (past == MUX_NONE ? 0 : step->ways[past]);
}

static void sum_ways(mux_route_step *step, bool is_last) {
    step->ways = MUX_NEW(step->arena, uint32_t, step->index.count);
    for (uint32_t item = 0; !step->arena->failed && item < step->index.count; item++) {
        uint32_t next = mux_step_next(&step->index, item);
        step->ways[item] = (is_last ? 1 : ways_from(step + 1, mux_step_node(&step->index, item))) +
                           (next == MUX_NONE ? 0 : step->ways[next]);
    }
}

uint32_t mux_route_count(mux_route *route, uint32_t node) {
    return route->step_count ? ways_from(route->steps, node) : 1;
}

bool mux_route_index(mux_route *route, mux_step_space *space, const mux_field_path *path,
                     const mux_node_list *outputs, mux_route_goal goal) {
    *route = (mux_route){MUX_NEW(&space->arena, mux_route_step, path->step_count), path->step_count,
                         goal, 0};
    for (size_t i = path->step_count; !space->arena.failed && i-- > 0;) {
        mux_route_step *step = &route->steps[i];
        step->arena = &space->arena;
        if (!mux_step_build(&step->index, space, path->steps[i], &outputs[path->steps[i].output]))
            return false;
        if (goal == MUX_ROUTE_COUNT)
            sum_ways(step, i + 1 == path->step_count);
        else if (i + 1 < path->step_count)
            (goal == MUX_ROUTE_ALL ? find_representatives : find_first_ends)(step);
    }
    return !space->arena.failed;
}

/* If this walk has been at `*item`, moves it to the lowest item that was reached from there. */
static bool was_visited(const mux_route_step *step, uint32_t walk, uint32_t *item,
                        uint32_t bottom) {
    if (!step->visits)
        return false;
    visit *record = &step->visits[*item];
    if (record->walk != walk) {
        *record = (visit){walk, bottom};
        return false;
    }
    *item = record->down_to;
    record->down_to = least(record->down_to, bottom);
    return true;
}

static bool visit_run(const mux_route *route, mux_route_step *step, mux_item_run run,
                      mux_walk *walk) {
    for (uint32_t item = run.top; mux_run_holds(run, item);
         item = representative_of(step, mux_step_next(&step->index, item))) {
        if (was_visited(step, route->walks, &item, run.bottom))
            continue;
        if (!(step->onward
                  ? MUX_PUSH(walk->pending, (mux_pending_run){step + 1, step->onward[item]})
                  : MUX_PUSH(walk->ends, mux_step_node(&step->index, item))))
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
    if (route->step_count == 0)
        return MUX_PUSH(walk->ends, node);
    if (route->goal == MUX_ROUTE_FIRST) {
        uint32_t end = first_end_from(route->steps, node);
        return !route->steps->arena->failed && (end == MUX_NONE || MUX_PUSH(walk->ends, end));
    }
    if (route->step_count == 1 && route->steps->index.is_plain)
        return take_run(&route->steps->index, node, walk);
    route->walks++;
    bool ok = visit_run(route, route->steps, representatives_from(route->steps, node), walk);
    while (ok && walk->pending.count) {
        mux_pending_run next = walk->pending.items[--walk->pending.count];
        ok = visit_run(route, next.step, next.run, walk);
    }
    return ok;
}

void mux_walk_free(mux_walk *walk) {
    free(walk->ends.items);
    free(walk->pending.items);
}
