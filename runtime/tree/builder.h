/* Builds a tree from open and close events in document order. All zeros is a fresh builder. It
 * owns the arrays and labels of the tree it finishes, until it is restarted or freed. */
#pragma once

#include "runtime/support/budget.h"
#include "runtime/support/buffer.h"
#include "runtime/tree/pages.h"
#include "runtime/tree/tree.h"

typedef struct mux_open_level {
    uint32_t node; /* the latest node at this depth */
    uint32_t size; /* how many nodes there are at this depth */
} mux_open_level;

/* Until the tree is finished, a node's `parent` holds its depth. */
typedef struct mux_tree_builder {
    struct {
        mux_node_record *items;
        size_t count, capacity;
    } nodes;
    MUX_ARRAY(mux_open_level) levels; /* as deep as has been reserved; unused ones have size 0 */
    MUX_ARRAY(mux_long_node) long_nodes;
    uint32_t depth;
    mux_code failure;   /* once set, events are dropped and mux_tree_finish fails */
    bool advises_flags; /* as in mux_load_options */
    mux_budget *budget; /* may be NULL */
    mux_error overrun;  /* the budget's error, if `failure` is MUX_ERROR_STOPPED */

    MUX_ARRAY(mux_label) labels;
    MUX_ARRAY(uint8_t) label_hashes;
    mux_intern label_keys;
    mux_buffer key;
    mux_pages node_memory, level_memory;
} mux_tree_builder;

/* Returns a label's id, or 0 after a failure. Its strings are copied and NUL-terminated. */
uint32_t mux_tree_intern(mux_tree_builder *builder, const mux_label *label);

/* Makes room for `nodes` more nodes, up to `depth` levels below the open one, at offsets below
 * `end`. False after a failure. */
bool mux_tree_reserve(mux_tree_builder *builder, size_t nodes, size_t depth, size_t end);

/* Sets the end of a node of any length. */
void mux_tree_set_end(mux_tree_builder *builder, uint32_t node, size_t end);

/* Opening at depth 0 starts the next tree of the forest. */
static inline void mux_tree_open(mux_tree_builder *builder, uint32_t label, size_t start);
static inline void mux_tree_close(mux_tree_builder *builder, size_t end);

/* Removes the last tree of the forest, which must still be open. */
void mux_tree_drop_last(mux_tree_builder *builder);

/* False, with the error, after a failure. */
bool mux_tree_check(const mux_tree_builder *builder, mux_error *error);

/* Fills in all of `tree` but its syntax, text and view. Every node must be closed. */
bool mux_tree_finish(mux_tree_builder *builder, mux_tree *tree, mux_error *error);

/* Swaps the memory of the unfinished nodes with `spare`. Restart before adding more. */
void mux_tree_swap_nodes(mux_tree_builder *builder, mux_pages *spare);

/* Forgets the nodes, and keeps the labels and the memory for the next tree. */
void mux_tree_restart(mux_tree_builder *builder);
void mux_tree_builder_free(mux_tree_builder *builder);

/* A copy of the builder's hot fields, which an inner loop can keep in registers. It checks nothing:
 * reserve first, and do not use the builder between mux_appender_begin and mux_appender_end. */
typedef struct mux_tree_appender {
    mux_node_record *nodes;
    mux_open_level *levels;
    size_t count, depth;
} mux_tree_appender;

static inline mux_tree_appender mux_appender_begin(const mux_tree_builder *builder) {
    return (mux_tree_appender){builder->nodes.items, builder->levels.items, builder->nodes.count,
                               builder->depth};
}

static inline void mux_appender_end(const mux_tree_appender *out, mux_tree_builder *builder) {
    builder->nodes.count = out->count;
    builder->depth = (uint32_t)out->depth;
}

/* Adds a node at the current depth. To give it children, raise `depth` afterwards. */
static inline void mux_appender_add(mux_tree_appender *out, uint32_t label, size_t start,
                                    uint32_t length) {
    mux_node_record *node = &out->nodes[out->count];
    node->start_and_label = start | (uint64_t)label << 40;
    node->length = length;
    node->parent = (uint32_t)out->depth;
    out->levels[out->depth].node = (uint32_t)out->count++;
    out->levels[out->depth].size++;
}

static inline size_t mux_record_start(const mux_node_record *node) {
    return node->start_and_label & (MUX_MAX_TEXT - 1);
}

static inline uint32_t mux_record_label(const mux_node_record *node) {
    return (uint32_t)(node->start_and_label >> 40);
}

static inline void mux_tree_open(mux_tree_builder *builder, uint32_t label, size_t start) {
    bool has_room = builder->nodes.count < builder->nodes.capacity &&
                    builder->depth < builder->levels.count && start < MUX_MAX_TEXT;
    if (builder->failure || (!has_room && !mux_tree_reserve(builder, 1, 1, start + 1)))
        return;
    mux_tree_appender out = mux_appender_begin(builder);
    mux_appender_add(&out, label, start, 0);
    out.depth++;
    mux_appender_end(&out, builder);
}

static inline void mux_tree_close(mux_tree_builder *builder, size_t end) {
    if (builder->failure)
        return;
    uint32_t node = builder->levels.items[--builder->depth].node;
    size_t length = end - mux_record_start(&builder->nodes.items[node]);
    if (length < UINT32_MAX)
        builder->nodes.items[node].length = (uint32_t)length;
    else
        mux_tree_set_end(builder, node, end);
}
