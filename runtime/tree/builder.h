/* Builds a tree from open and close events in document order. All zeros is a fresh builder. It
 * owns the arrays and labels of the tree it finishes, until it is restarted or freed. */
#pragma once

#include "runtime/support/buffer.h"
#include "runtime/tree/tree.h"

typedef struct mux_tree_builder {
    MUX_ARRAY(mux_node_record) nodes;
    MUX_ARRAY(uint32_t) depths;      /* of each node */
    MUX_ARRAY(uint32_t) level_sizes; /* of each depth */
    MUX_ARRAY(mux_long_node) long_nodes;
    uint32_t open_node, depth;
    mux_code failure; /* once set, events are dropped and mux_tree_finish fails */

    MUX_ARRAY(mux_label) labels;
    mux_intern label_keys;
    mux_buffer key;
    mux_buffer level_memory;
} mux_tree_builder;

/* The id of a label, whose strings are copied, each with a NUL after it. 0 after a failure. */
uint32_t mux_tree_intern(mux_tree_builder *builder, const mux_label *label);

/* Opening at depth 0 starts the next tree of the forest. */
void mux_tree_open(mux_tree_builder *builder, uint32_t label, size_t start);
void mux_tree_close(mux_tree_builder *builder, size_t end);

/* Fills in all of `tree` but its syntax, text and view. Every node must be closed. */
bool mux_tree_finish(mux_tree_builder *builder, mux_tree *tree, mux_error *error);

/* Forgets the nodes, and keeps the labels and the memory for the next tree. */
void mux_tree_restart(mux_tree_builder *builder);
void mux_tree_builder_free(mux_tree_builder *builder);
