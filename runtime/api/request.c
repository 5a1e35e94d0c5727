#include "runtime/api/request.h"

#include "runtime/api/checks.h"
#include "runtime/eval/loaded.h"

static bool find_context(const mux_query *query, const mux_doc *doc, mux_node context,
                         mux_doc_request *out, mux_error *error) {
    mux_kind kind = mux_node_kind(doc, context);
    if (!kind)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "the node is not one of this document's");
    if (!(kind & query->context_kinds))
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "the query cannot start at a node of this kind; compile it with "
                        "mux_options_set_context_kinds");
    out->request.has_context = true;
    out->request.context = mux_view_level_place(out->view, mux_view_place(out->view, context));
    return true;
}

bool mux_make_request(const mux_query *query, const mux_doc *doc, mux_node context,
                      const mux_options *options, mux_doc_request *out, mux_error *error) {
    if (!query || !doc)
        return mux_require(NULL, query ? "document" : "query", error);
    if (doc->is_from_reader)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "a reader's document takes no other query");
    out->request = (mux_request){0};
    if (options)
        out->request = (mux_request){mux_options_parameters(options),
                                     .budget = mux_options_start_budget(options, &out->budget)};
    out->request.parameters.input = doc->load.path;
    out->request.traces = options && options->traces;
    if (query->parameters.keys.count &&
        !mux_check_parameters(query, mux_options_or_defaults(options), error))
        return false;
    out->view = mux_doc_view_for(doc, query->plan.outline.view, out->request.budget, error);
    return out->view && (context == MUX_NO_NODE || find_context(query, doc, context, out, error));
}
