/* Seeded random queries and trees, and all small trees. They share a vocabulary: the labels a, b,
 * c, ..., the attributes p and q, and a few short values. */
#pragma once

#include "tests/support/random.h"
#include "tests/support/tree.h"

typedef struct query_style {
    unsigned size;   /* roughly, the operators in one formula */
    unsigned blocks; /* at most; 0 for a bare formula, always */
    unsigned labels; /* from 1 to 8 */
    bool attributes; /* @p */
    bool values;     /* @p = "1", @q < 2, contains(., "x") */
    bool counts;     /* count(...) and nth(...) */
} query_style;

/* For the solver and for automata, whose cost is exponential; and for evaluators. */
#define SMALL_QUERIES ((query_style){3, 2, 2, true, false, false})
#define RICH_QUERIES ((query_style){7, 3, 3, true, true, false})

/* Legal μXPath, on one line. The caller frees it. */
char *random_query(rng *random, query_style style);

/* Likewise: one component, too large for one kernel, that moves every way. */
char *random_tangle(rng *random);

typedef enum tree_shape {
    TREE_BUSHY,  /* each node under any earlier one */
    TREE_RAGGED, /* depth goes up and down like a random walk */
    TREE_DEEP,   /* a chain with a few twigs */
    TREE_CHAIN,
    TREE_WIDE,   /* nearly all in one group of siblings */
    TREE_GROUPS, /* a few levels of groups, with sizes of 1 to 3 or near multiples of 64 */
    TREE_SHAPE_COUNT
} tree_shape;

/* Exactly `size` nodes, with attributes and text. Some trees have long runs of one label. */
test_tree *random_tree_of(rng *random, tree_shape shape, size_t size, unsigned labels);

/* Any shape, with 1 to `most` nodes; often just past a multiple of 64 or 4096. */
test_tree *random_tree(rng *random, size_t most, unsigned labels);

enum {
    MOST_SMALL_NODES = 12
};

/* Every tree of up to `most` nodes, smallest first, in which each node has one of `labels` labels
 * and any subset of `attributes` (0 to 2) attributes. Set those three and zero the rest. */
typedef struct small_trees {
    unsigned most, labels, attributes;
    unsigned size, depths[MOST_SMALL_NODES], marks[MOST_SMALL_NODES];
    test_tree *tree;
} small_trees;

/* NULL after the last. A tree lasts until the next call; after leaving early, free `tree`. */
const test_tree *small_trees_next(small_trees *trees);
