/* One step of a path, indexed for one tree. Its nodes, the items, are linked into chains, each item
 * to a lower one, so that what the step reaches from any node is a run of one chain. For children
 * the items are sorted by parent, and each links to the one before; for ancestors, each links to
 * its nearest ancestor among them. */
#pragma once

#include "runtime/abi/outline.h"
#include "runtime/tree/tree.h"

/* Places in a tree's document order, ascending. */
typedef MUX_ARRAY(mux_node) mux_node_list;

/* The root of a node's document, and the first node past that root's. */
uint32_t mux_root_of(const mux_tree *tree, uint32_t node);
uint32_t mux_end_of_root(const mux_tree *tree, uint32_t root);

/* `top`, its next, and so on down to `bottom`. */
typedef struct mux_item_run {
    uint32_t top, bottom;
} mux_item_run;

#define MUX_NO_RUN ((mux_item_run){MUX_NONE, MUX_NONE})

/* An item's links. Its `jump` skips 1, 3, 7, ... items in the pattern of skew binary numbers, so
 * that any lower item of the chain is a logarithmic number of links away. */
typedef struct mux_item_links {
    uint32_t next, jump, height; /* the height is 1 for the last item of a chain */
} mux_item_links;

/* Sets an item's links, once those of all lower items are set. */
void mux_link_item(mux_item_links *links, uint32_t item, uint32_t next);

/* What the steps over one tree share. Set `tree` and `arena`, which then owns all their memory. */
typedef struct mux_step_space {
    const mux_tree *tree;
    mux_arena arena;
    uint32_t *after; /* for each node, the first one past its subtree */
} mux_step_space;

typedef struct mux_step_index {
    const mux_step_space *space;
    mux_field_step source;
    const uint64_t *keys; /* for each item, what it is sorted by, above 32 bits for its node */
    uint32_t count;
    uint32_t last_rank; /* where the last search ended */
    bool is_plain;      /* it picks all, and not along ancestors: each item's next is one lower */

    /* For the ancestor axes. */
    uint32_t *nearest; /* for each node, the item that is it or its nearest ancestor */
    mux_item_links *links;
} mux_step_index;

/* `nodes` are the step's output, and are borrowed. False without memory. */
bool mux_step_build(mux_step_index *step, mux_step_space *space, mux_field_step source,
                    const mux_node_list *nodes);

mux_item_run mux_step_from(mux_step_index *step, uint32_t node);

/* The item so many links down the chain, or MUX_NONE. */
uint32_t mux_step_below(const mux_step_index *step, uint32_t item, uint32_t distance);

/* MUX_NONE at the end of a chain, which 0 - 1 is too. */
static inline uint32_t mux_step_next(const mux_step_index *step, uint32_t item) {
    return step->is_plain ? item - 1 : mux_step_below(step, item, step->source.pick.places.modulus);
}

static inline uint32_t mux_step_node(const mux_step_index *step, uint32_t item) {
    return (uint32_t)step->keys[item];
}

static inline bool mux_run_holds(mux_item_run run, uint32_t item) {
    return item != MUX_NONE && item >= run.bottom;
}
