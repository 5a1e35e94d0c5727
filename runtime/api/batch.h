/* The inside of a mux_batch. All zeros is a fresh one, and each evaluation reuses its memory. */
#pragma once

#include "runtime/api/doc.h"
#include "runtime/fields/rows.h"

struct mux_batch {
    const mux_query *query;
    const mux_doc *doc;
    mux_parameters parameters;
    const char *input;
    struct mux_delivery *delivery; /* while a reader's handler prepares it */

    mux_eval_memory *memory;
    MUX_ARRAY(mux_node_list) outputs; /* places in the tree; the matches come first */
    mux_node_list nodes;              /* the matches as mux_nodes */
    bool has_nodes;                   /* if not, their places serve as their nodes */
    mux_item_list items;              /* if the query gives values */
    mux_hits hits;                    /* if it is a set of rules */
    mux_budget budget;                /* of the evaluation, for its rows */
    mux_cursor cursor;
    mux_rows *rows;
    bool has_begun_rows;
    mux_buffer *notices; /* of values that are not of their type, if its reader keeps going */
};

/* Only finds the matches, and notes the tree in the request's parameters. */
bool mux_batch_select(mux_batch *batch, const mux_query *query, const mux_tree_batch *loaded,
                      mux_request *request, mux_error *error);

/* Also works out values and rules, and makes the batch ready for the public functions. */
bool mux_batch_evaluate(mux_batch *batch, const mux_query *query, const mux_doc *doc,
                        const mux_doc_view *view, mux_request *request, mux_error *error);
void mux_batch_release(mux_batch *batch);
