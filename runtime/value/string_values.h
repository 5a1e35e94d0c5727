/* The string values of one tree's nodes, in any order, in time linear in the tree.
 *
 * Values are read from the source, until too much of it has been read twice, as happens when
 * elements nest. Then all the character data is copied out once, as a sheet, and the value of a
 * long element is a part of that. */
#pragma once

#include "runtime/tree/syntax.h"

/* Shorter sources and values are simply read again: that costs a constant each. */
enum {
    MUX_LONG_TEXT = 256
};

typedef struct mux_string {
    mux_str text;
    const mux_str *sheet; /* if not NULL, the longer text that this is a part of */
} mux_string;

typedef struct mux_sheet_span {
    uint32_t node, parent_span;
    size_t from, to;
} mux_sheet_span;

/* All zeros is a fresh one. */
typedef struct mux_strings {
    const mux_tree *tree;
    mux_buffer scratch, copy; /* check `failed` of both through mux_strings_failed */
    mux_str *known;           /* see mux_strings_start */
    size_t read_up_to, read_twice;
    mux_str sheet;
    MUX_ARRAY(mux_sheet_span) spans; /* in document order; empty without a sheet */
    size_t next_span;                /* the likeliest to be asked for */
} mux_strings;

/* `known` may be NULL. Otherwise it has an entry for each node, all zeros at first, through which
 * the many tests on one small tree share the short values that they have read. */
void mux_strings_start(mux_strings *strings, const mux_tree *tree, mux_str *known);
void mux_strings_free(mux_strings *strings);

/* Then it lasts as long as the tree. */
static inline bool mux_is_in_source(const mux_tree *tree, mux_str text) {
    return (uintptr_t)text.data - (uintptr_t)tree->text.data < tree->text.size;
}

mux_string mux_strings_of_long(mux_strings *strings, uint32_t node);
mux_str mux_strings_learn(mux_strings *strings, uint32_t node);

/* The value lasts until the next call. */
static inline mux_string mux_strings_of(mux_strings *strings, uint32_t node) {
    const mux_tree *tree = strings->tree;
    if (tree->nodes[node].length >= MUX_LONG_TEXT)
        return mux_strings_of_long(strings, node);
    if (strings->known)
        return (mux_string){strings->known[node].data ? strings->known[node]
                                                      : mux_strings_learn(strings, node),
                            NULL};
    return (mux_string){tree->syntax->string_value(tree, node, &strings->scratch), NULL};
}

static inline bool mux_strings_failed(const mux_strings *strings) {
    return strings->scratch.failed || strings->copy.failed;
}

/* False if the node's value cannot start with `text`, nor be a start of it, going by what comes
 * before its first child element. That spares most containers a full reading. */
bool mux_strings_may_begin(mux_strings *strings, uint32_t node, mux_str text);

enum {
    MUX_PREFETCH_TAG = 64,
    MUX_PREFETCH_VALUE = 1024
};

/* Call on each index of a walk over a list of nodes. It fetches records far enough ahead that it
 * can then fetch the first `bytes` of the sources that they point to. */
__attribute__((always_inline)) /* or GCC sees a function without effects, and drops the call */
static inline void
mux_prefetch_nodes(const mux_tree *tree, const mux_node *nodes, size_t index, size_t count,
                   size_t bytes) {
    enum {
        SOURCE_AHEAD = 8,
        RECORD_AHEAD = 24,
        CACHE_LINE = 64
    };
    if (index + RECORD_AHEAD >= count)
        return;
    __builtin_prefetch(&tree->nodes[nodes[index + RECORD_AHEAD]]);
    uint32_t node = (uint32_t)nodes[index + SOURCE_AHEAD];
    const char *source = tree->text.data + mux_tree_start(tree, node);
    size_t size = tree->nodes[node].length < bytes ? tree->nodes[node].length : bytes;
    __builtin_prefetch(source);
    __builtin_prefetch(source + size);
    for (size_t at = CACHE_LINE; bytes > CACHE_LINE && at < size; at += CACHE_LINE)
        __builtin_prefetch(source + at);
}
