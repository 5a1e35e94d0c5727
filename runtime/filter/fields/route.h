/* A field's path, indexed for one tree. Each step is summed up from the last one backwards, once
 * for all the matches, so that a match pays for the nodes that it gets and not for those on the
 * way. */
#pragma once

#include "runtime/filter/fields/step.h"

typedef struct mux_route {
    struct mux_leg *legs; /* one a step */
    size_t leg_count;
    bool wants_all;
    uint32_t walks;
} mux_route;

/* The nodes that a walk has come to, in no order; the rest is working memory. All zeros is a fresh
 * one. */
typedef struct mux_walk {
    MUX_ARRAY(uint32_t) ends;
    MUX_ARRAY(struct mux_leg_run) pending;
} mux_walk;

/* False without memory. */
bool mux_route_index(mux_route *route, mux_step_space *space, const mux_field_path *path,
                     const mux_node_list *outputs, bool wants_all);

/* Replaces `ends` by the nodes that the path leads to from `node`, each once; or unless the route
 * `wants_all`, by the first of them in document order. False without memory. */
bool mux_route_walk(mux_route *route, uint32_t node, mux_walk *walk);

void mux_walk_free(mux_walk *walk);
