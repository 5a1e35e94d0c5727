#include "runtime/api/batch.h"
#include "runtime/api/request.h"

struct mux_scratch {
    mux_doc *doc;
    mux_view likely_view; /* the last query's, so that the next message is loaded only once */
    mux_batch batch;
};

mux_scratch *mux_scratch_new(mux_error *error) {
    mux_scratch *scratch = calloc(1, sizeof *scratch);
    if (scratch && (scratch->doc = mux_doc_new(NULL)))
        return scratch;
    free(scratch);
    mux_fail_memory(error);
    return NULL;
}

void mux_scratch_free(mux_scratch *scratch) {
    if (!scratch)
        return;
    mux_batch_release(&scratch->batch);
    mux_doc_free(scratch->doc);
    free(scratch);
}

const mux_doc *mux_scratch_parse(mux_scratch *scratch, const void *bytes, size_t size,
                                 const mux_options *options, mux_error *error) {
    bool ok =
        mux_require(scratch, "scratch", error) &&
        mux_doc_reparse(scratch->doc, (mux_str){bytes, size}, scratch->likely_view, options, error);
    return ok ? scratch->doc : NULL;
}

mux_batch *mux_scratch_eval(mux_scratch *scratch, const mux_query *query, const mux_doc *doc,
                            mux_node context, const mux_options *options, mux_error *error) {
    mux_doc_request asked;
    if (!mux_require(scratch, "scratch", error) ||
        !mux_make_request(query, doc, context, options, &asked, error) ||
        !mux_batch_evaluate(&scratch->batch, query, doc, asked.view, &asked.request, error))
        return NULL;
    if (doc == scratch->doc)
        scratch->likely_view = mux_query_outline(query)->view;
    return &scratch->batch;
}
