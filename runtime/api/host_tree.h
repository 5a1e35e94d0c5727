/* A tree as a host has given it, from which each view can be built. Its text is all the character
 * data and nothing else, so that an element's source is its string value. */
#pragma once

#include "runtime/tree/load.h"

typedef struct mux_host_node {
    mux_kind kind;
    uint32_t depth;    /* the document node's is 0 */
    uint32_t name;     /* in `names` */
    size_t start, end; /* in `text`; for an attribute, in `values` */
    void *data;
} mux_host_node;

/* All zeros is an empty one. */
typedef struct mux_host_tree {
    MUX_ARRAY(mux_host_node) nodes; /* in document order */
    mux_intern names;
    mux_buffer text, values;
} mux_host_tree;

void mux_host_tree_free(mux_host_tree *host);

/* Builds `storage->tree`, which borrows from `host`. Its syntax has no `write` and no `line`. */
bool mux_host_tree_load(const mux_host_tree *host, mux_view view, mux_storage *storage,
                        mux_error *error);

/* For a node of such a tree. */
const mux_host_node *mux_host_node_of(const mux_tree *tree, uint32_t node);
