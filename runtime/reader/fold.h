/* count(), sum(), boolean() or string() of the matches in a document that is read in parts. Each
 * part is evaluated by itself, and what it has found is added to the total in input order. */
#pragma once

#include "runtime/api/batch.h"

/* What one part has found. All zeros is a fresh share, and a fresh total. */
typedef struct mux_fold_share {
    uint64_t count;
    mux_buffer values; /* each match as a double for a sum; the first one's text for a string */
} mux_fold_share;

typedef struct mux_fold_total {
    uint64_t count;
    double sum;
    mux_buffer text;
} mux_fold_total;

/* Uses the batch's memory, and leaves it without matches. */
bool mux_fold_evaluate(mux_batch *batch, const mux_query *query, const mux_tree_batch *loaded,
                       mux_request *request, mux_fold_share *share, mux_error *error);

void mux_fold_add(mux_fold_total *total, mux_fold_kind kind, const mux_document_part *part,
                  const mux_fold_share *share);

/* Makes the total the one match of a batch that has been evaluated. False without memory. */
bool mux_fold_give(mux_fold_total *total, mux_batch *batch);
