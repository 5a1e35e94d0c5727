/* The encoded tree: a forest of one or more documents over a text that it does not own.
 *
 * A node is named by its place in document order. The evaluator works on a second numbering, the
 * level order (roots first, then their children, and so on), in which siblings are neighbours and
 * the k-th node with children owns the k-th group of siblings after the roots. */
#pragma once

#include "runtime/abi/conditions.h"
#include "runtime/support/intern.h"

enum {
    MUX_WORD_NODES = 64,  /* nodes in a word of a bit vector */
    MUX_BLOCK_WORDS = 64, /* words in a block, which one summary word stands for */
    MUX_SHARED_CODE = 255 /* the code of every label from 255 up */
};

#define MUX_MAX_NODES (UINT32_MAX - 8192)
#define MUX_MAX_LABELS (UINT32_C(1) << 24)
#define MUX_MAX_TEXT (UINT64_C(1) << 40)

static inline uint8_t mux_label_code(uint32_t label) {
    return (uint8_t)(label < MUX_SHARED_CODE ? label : MUX_SHARED_CODE);
}

/* A code is a label's id squeezed into a byte. This is how many codes are in use. */
static inline size_t mux_code_count(size_t labels) {
    return labels <= MUX_SHARED_CODE ? labels : MUX_SHARED_CODE + 1;
}

typedef struct mux_label {
    mux_kind kind;
    mux_str name;  /* as written, or a JSON key, or an instruction's target; else empty */
    mux_str local; /* the end of `name`, after any prefix */
    mux_str uri;
    bool unnamed; /* a JSON item or top value, as against a member with the key "" */
} mux_label;

/* From `first` up to, but without, `end`. Empty if first >= end. */
typedef struct mux_range {
    size_t first, end;
} mux_range;

/* The tree in level order, padded to whole words with childless roots that no real node can
 * reach. */
typedef struct mux_levels {
    size_t words, blocks;
    const uint8_t *codes;  /* per node: its label's code; aligned to 64 bytes */
    const uint32_t *order; /* per node: its place in document order */

    const uint64_t *inner;       /* a bit per node: it has a child */
    const uint64_t *first;       /* it has no left sibling */
    const uint64_t *last;        /* it has no right sibling */
    const uint32_t *group;       /* per word: the sibling group of its first node */
    const uint32_t *child_group; /* per word: the group under its first inner node */

    /* The children of word w lie in words child_word[w] to child_word[w + 1], and its parents in
     * parent_word[w] to parent_word[w + 1]. Both have words + 1 entries, all below `words`. */
    const uint32_t *child_word, *parent_word;

    /* A row of `blocks` summary words for each code in use: a bit for each word that holds it. */
    const uint64_t *occupancy;
    const mux_range *occupied_blocks; /* per code: outside these blocks its row is zero */
} mux_levels;

typedef struct mux_node_record {
    uint64_t start_and_label; /* 40 and 24 bits */
    uint32_t length;          /* UINT32_MAX if it is among the tree's `long_nodes` */
    uint32_t parent;          /* MUX_NONE for a root */
} mux_node_record;

typedef struct mux_long_node {
    uint32_t node;
    uint64_t end;
} mux_long_node;

typedef struct mux_tree {
    const struct mux_syntax *syntax; /* reads nodes out of `text` */
    const void *syntax_data;         /* the loader's own, such as a map of lines */
    mux_str text;
    mux_view view;

    uint32_t node_count, root_count; /* the roots are levels.order[0 .. root_count) */
    const mux_node_record *nodes;
    const mux_long_node *long_nodes;
    size_t long_node_count;
    const mux_label *labels;
    const uint8_t *label_hashes; /* mux_name_hash of each, so that memchr finds a name */
    uint32_t label_count;
    mux_levels levels;
} mux_tree;

/* The memory that a tree takes beside its text. */
uint64_t mux_tree_footprint(const mux_tree *tree);

static inline uint32_t mux_tree_label_id(const mux_tree *tree, uint32_t node) {
    return (uint32_t)(tree->nodes[node].start_and_label >> 40);
}

static inline const mux_label *mux_tree_label(const mux_tree *tree, uint32_t node) {
    return &tree->labels[mux_tree_label_id(tree, node)];
}

static inline uint32_t mux_tree_parent(const mux_tree *tree, uint32_t node) {
    return tree->nodes[node].parent;
}

/* A node's source is text[start, end). */
static inline size_t mux_tree_start(const mux_tree *tree, uint32_t node) {
    return tree->nodes[node].start_and_label & (MUX_MAX_TEXT - 1);
}

static inline size_t mux_tree_end(const mux_tree *tree, uint32_t node) {
    if (tree->nodes[node].length == UINT32_MAX)
        for (size_t i = 0; i < tree->long_node_count; i++)
            if (tree->long_nodes[i].node == node)
                return tree->long_nodes[i].end;
    return mux_tree_start(tree, node) + tree->nodes[node].length;
}

/* Hashes what follows the last colon, so that a name and its local part agree. */
static inline uint8_t mux_name_hash(mux_str name) {
    uint32_t hash = 0;
    for (size_t at = name.size; at-- && name.data[at] != ':';)
        hash = (hash ^ (unsigned char)name.data[at]) * 0x9E3779B1;
    return (uint8_t)(hash >> 24);
}

static inline bool mux_label_matches(const mux_label *label, const mux_name_test *test) {
    if (!(label->kind & test->kinds))
        return false;
    switch (test->match) {
    case MUX_NAME_ANY:
        return true;
    case MUX_NAME_WRITTEN:
        return mux_str_equal(label->name, test->name) && !label->unnamed;
    case MUX_NAME_PREFIX:
        return label->name.size == test->name.size + 1 + label->local.size &&
               memcmp(label->name.data, test->name.data, test->name.size) == 0;
    case MUX_NAME_BOUND:
        return mux_str_equal(label->local, test->name) && mux_str_equal(label->uri, test->uri) &&
               !label->unnamed;
    case MUX_NAME_LOCAL:
        return mux_str_equal(label->local, test->name) && !label->unnamed;
    case MUX_NAME_URI:
        return mux_str_equal(label->uri, test->uri);
    }
    return false;
}
