/* A path, indexed for one tree. Where each step leads is worked out once for all the matches, from
 * the last step backwards. So a match pays for the nodes that it gets, and not for those on the
 * way. */
#pragma once

#include "runtime/route/step.h"

typedef enum mux_route_goal {
    MUX_ROUTE_FIRST,
    MUX_ROUTE_ALL,
    MUX_ROUTE_COUNT
} mux_route_goal;

typedef struct mux_route {
    struct mux_route_step *steps;
    size_t step_count;
    mux_route_goal goal;
    uint32_t walks;
} mux_route;

/* The nodes that a walk has come to, in no order; the rest is working memory. All zeros is a fresh
 * one. */
typedef struct mux_walk {
    MUX_ARRAY(uint32_t) ends;
    MUX_ARRAY(struct mux_pending_run) pending;
} mux_walk;

/* False without memory. */
bool mux_route_index(mux_route *route, mux_step_space *space, const mux_field_path *path,
                     const mux_node_list *outputs, mux_route_goal goal);

/* Replaces `ends` by the nodes that the path leads to from `node`, each once; or for
 * MUX_ROUTE_FIRST, by the first of them in document order. False without memory. */
bool mux_route_walk(mux_route *route, uint32_t node, mux_walk *walk);

/* For MUX_ROUTE_COUNT: the number of ways along the path from `node`. */
uint32_t mux_route_count(mux_route *route, uint32_t node);

void mux_walk_free(mux_walk *walk);
