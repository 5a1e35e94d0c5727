/* Says where the nodes of a batch stood in their documents. Ask in document order. */
#pragma once

#include "runtime/stream/batch.h"
#include "runtime/support/buffer.h"

/* All zeros is a fresh one. Tables are built on first use, in one pass over the tree. */
typedef struct mux_locator {
    const mux_tree *tree;
    const uint32_t *record_nodes;
    const mux_record_place *places;
    uint32_t root; /* which tree of the forest the last node was in */

    /* A node: the elements before it, or its place among its namesakes, whichever is asked for. */
    MUX_ARRAY(uint32_t) numbers;

    mux_buffer path;
    MUX_ARRAY(struct mux_path_end) path_ends; /* of the last node's ancestors, and its own */
    MUX_ARRAY(uint32_t) pending;
} mux_locator;

void mux_locator_start(mux_locator *locator, const mux_tree_batch *batch);
void mux_locator_free(mux_locator *locator);

/* Both are false without memory. A node that is no element has the index of the element around it,
 * or else -1. The path lasts until the next call. */
bool mux_locate_index(mux_locator *locator, uint32_t node, int64_t *index);
bool mux_locate_path(mux_locator *locator, uint32_t node, mux_str *path);

/* Drops the nodes that stand before their tree's record. */
void mux_keep_within_records(const mux_tree_batch *batch, mux_node *nodes, size_t *count);
