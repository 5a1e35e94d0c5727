/* A compiled query, ready to run. It never changes, and can be shared by threads. */
#pragma once

#include "runtime/rules/hits.h"
#include "runtime/support/budget.h"
#include "runtime/support/isa.h"
#include "runtime/value/tester.h"

const mux_outline *mux_query_outline(const mux_query *query);
mux_isa mux_query_isa(const mux_query *query);
size_t mux_query_output_count(const mux_query *query);

/* One thread's working memory, made on first use and good for any query: start with NULL. */
typedef struct mux_eval_memory mux_eval_memory;
void mux_eval_memory_free(mux_eval_memory *scratch);

/* What an evaluation is given beside the query and the tree. All zeros will do. */
typedef struct mux_request {
    mux_parameters parameters;
    bool has_context; /* without one, relative paths start at each root */
    uint32_t context; /* in level order */
    mux_budget *budget;
    bool traces; /* MUX_DETAIL_TRACE */
    /* If not NULL, a value that does not suit an expression is noted here, and passed over. */
    mux_buffer *notices;
} mux_request;

/* Replaces the contents of each of the query's `outputs`, the outline's pick applied to the first.
 * The tree's view must be the outline's. */
bool mux_evaluate(const mux_query *query, const mux_tree *tree, const mux_request *request,
                  mux_eval_memory **scratch, mux_node_list *outputs, mux_error *error);

/* After that, for a query that gives values: replaces `items`, and puts their places in the first
 * output. */
bool mux_evaluate_items(const mux_query *query, const mux_tree *tree, const mux_request *request,
                        mux_eval_memory *scratch, mux_node_list *outputs, mux_item_list *items,
                        mux_error *error);

/* The same for a set of rules and its hits. */
bool mux_evaluate_rules(const mux_query *query, const mux_request *request,
                        mux_eval_memory *scratch, mux_node_list *outputs, mux_hits *hits,
                        mux_error *error);
