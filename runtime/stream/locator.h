/* Gives the index and the path that a node of a batch has in its whole document. Nodes may be asked
 * for in any order, but document order is the cheapest. */
#pragma once

#include "runtime/stream/batch.h"
#include "runtime/support/buffer.h"

/* All zeros is a fresh one. Tables are built on first use, in one pass over the tree. */
typedef struct mux_locator {
    const mux_tree *tree;
    const mux_node_place *places;
    size_t place_count;
    size_t last_place, root; /* where the last searches ended */

    MUX_ARRAY(uint32_t) elements_before, ordinals; /* of each node, within the batch */

    mux_buffer path;
    MUX_ARRAY(struct mux_path_end) path_ends; /* where each step of `path` ends */
    MUX_ARRAY(uint32_t) pending;              /* nodes whose steps are yet to be appended */
} mux_locator;

void mux_locator_start(mux_locator *locator, const mux_tree_batch *batch);
void mux_locator_free(mux_locator *locator);

/* Both are false without memory. Records need `wants_places`. A node that is no element has the
 * index of its parent element, or else -1. An element between the root and a record gets -1 too if
 * it began before a split that was resumed from a token. The path lasts until the next call. */
bool mux_locate_index(mux_locator *locator, uint32_t node, int64_t *index);
bool mux_locate_path(mux_locator *locator, uint32_t node, mux_str *path);

/* Drops the nodes that are in no record from a list in document order. */
void mux_keep_within_records(const mux_tree_batch *batch, mux_node *nodes, size_t *count);
