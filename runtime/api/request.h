/* From the arguments of a call that evaluates on a document to what the evaluator needs. */
#pragma once

#include "runtime/api/doc.h"

typedef struct mux_doc_request {
    const mux_doc_view *view;
    mux_request request; /* may point to `budget` */
    mux_budget budget;
} mux_doc_request;

/* Checks the arguments, and loads the view that the query needs. */
bool mux_make_request(const mux_query *query, const mux_doc *doc, mux_node context,
                      const mux_options *options, mux_doc_request *out, mux_error *error);
