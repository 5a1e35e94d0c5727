/* Runs value tests on nodes. */
#pragma once

#include "runtime/support/budget.h"
#include "runtime/tree/syntax.h"

typedef struct mux_parameter {
    mux_str name, value;
} mux_parameter;

typedef struct mux_parameters {
    const mux_parameter *items;
    size_t count;
    const mux_budget *budget; /* of the call that they came with; may be NULL */
    mux_str *known_values;    /* for mux_strings_start */
    /* For the functions that say where a node is from. Either may be NULL. */
    const char *input;
    const struct mux_tree_batch *loaded;
} mux_parameters;

/* The last one with that name, or NULL. */
const mux_parameter *mux_parameter_find(mux_parameters parameters, mux_str name);
bool mux_parameter_require(mux_parameters parameters, mux_str name, mux_error *error);

/* A test made ready to run. It borrows the terms, never changes, and can be shared by threads. */
typedef struct mux_tester mux_tester;

/* One thread's working memory, made on first use: start with NULL. */
typedef struct mux_value_scratch mux_value_scratch;

mux_tester *mux_tester_new(const mux_value_test *test, mux_error *error);
/* Good for mux_tester_filter alone, where it may be much quicker. */
mux_tester *mux_tester_for_filtering(const mux_value_test *test, mux_error *error);
void mux_tester_free(mux_tester *tester);
void mux_value_scratch_free(mux_value_scratch *scratch);

/* Keeps those of `nodes`, which are in document order, that pass; `*count` shrinks to suit. */
bool mux_tester_filter(const mux_tester *tester, const mux_tree *tree, mux_parameters parameters,
                       mux_value_scratch **scratch, mux_node *nodes, size_t *count,
                       mux_error *error);

/* To use a test as an expression: start on a tree, then ask for its string at any nodes. A string
 * lasts until the scratch is next used. */
bool mux_tester_start(const mux_tester *tester, const mux_tree *tree, mux_parameters parameters,
                      mux_value_scratch **scratch, mux_error *error);
bool mux_tester_string(mux_value_scratch *scratch, uint32_t node, mux_str *string,
                       mux_error *error);

/* Whether the last such string was one already, and not a number or a Boolean. */
bool mux_tester_gave_string(const mux_value_scratch *scratch);
