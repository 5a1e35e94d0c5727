/* Trees of elements as plain pointers, for the naive evaluator. Nothing here uses mux's loaders. */
#pragma once

#include "runtime/support/arena.h"
#include "runtime/support/array.h"

typedef struct test_attribute {
    struct test_attribute *next;
    const char *name, *uri, *value; /* the name as written; "" for no namespace */
} test_attribute;

typedef struct test_node {
    struct test_node *parent, *first_child, *last_child, *left, *right;
    size_t index; /* in document order */
    const char *name, *uri;
    test_attribute *attributes;
    const char *text, *tail; /* what follows its start tag, and its end tag */
} test_node;

typedef struct test_tree {
    MUX_ARRAY(test_node *) nodes; /* in document order, once finished */
    mux_arena arena;
} test_tree;

/* To build one: add the root (under NULL) and other nodes in any order, then finish. Strings are
 * not copied. */
test_tree *tree_new(void);
test_node *tree_add(test_tree *tree, test_node *parent, const char *name);
test_attribute *tree_add_attribute(test_tree *tree, test_node *node, const char *name,
                                   const char *value);
void tree_finish(test_tree *tree);

/* Through libxml2; fails the test if the text is not well formed. */
test_tree *tree_parse(const char *xml);
void tree_free(test_tree *tree);

/* The caller frees both. The XML has no namespace declarations. */
char *tree_xml(const test_tree *tree);
char *tree_string_value(const test_node *node);
