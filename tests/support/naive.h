/* The reference: the paper's set semantics, read straight off the syntax tree. Fixpoints are
 * iterated from the empty or the full set, so a long recursion takes quadratic time.
 *
 * It knows all of μXPath over elements but xpath(), value() and pick(). matches() is POSIX's. */
#pragma once

#include "frontend/frontend.h"
#include "tests/support/tree.h"

typedef struct naive_query naive_query;

/* Fails the test if the query is not legal. The text is copied; `options` may be NULL. */
naive_query *naive_parse(const char *text, const mux_parse_options *options);
void naive_free(naive_query *query);

/* Whether each node is selected, in document order. The caller frees it. */
bool *naive_select(const naive_query *query, const test_tree *tree);

/* The same as in the case files: "0 2 6", or "-" for no node. The caller frees it. */
char *naive_indexes(const naive_query *query, const test_tree *tree);

/* All in one, from the text of a query and of a document. */
char *naive_answer(const char *text, const char *xml);
