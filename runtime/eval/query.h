/* A compiled query, ready to run. It never changes, and can be shared by threads. */
#pragma once

#include "runtime/abi/outline.h"
#include "runtime/support/isa.h"
#include "runtime/value/tester.h"

const mux_outline *mux_query_outline(const mux_query *query);
mux_isa mux_query_isa(const mux_query *query);
size_t mux_query_output_count(const mux_query *query);

/* The names of its $parameters, the fields' too, each once. */
size_t mux_query_parameter_count(const mux_query *query);
mux_str mux_query_parameter(const mux_query *query, size_t index);

/* Places in a tree's document order, ascending. */
typedef MUX_ARRAY(mux_node) mux_node_list;

/* One thread's working memory, made on first use and good for any query: start with NULL. */
typedef struct mux_eval_memory mux_eval_memory;
void mux_eval_memory_free(mux_eval_memory *scratch);

/* Replaces the contents of each of the query's `outputs`, the outline's pick applied to the first.
 * The tree's view must be the outline's. */
bool mux_evaluate(const mux_query *query, const mux_tree *tree, mux_parameters parameters,
                  mux_eval_memory **scratch, mux_node_list *outputs, mux_error *error);
