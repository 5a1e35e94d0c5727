#include "runtime/api/request.h"

/* Outputs past the first belong to an evaluator's fields and expressions. */
struct mux_result {
    mux_item_list items; /* if the query gives values */
    size_t output_count;
    mux_node_list outputs[];
};

static bool is_value(const mux_result *result, size_t index) {
    return index < result->items.items.count &&
           result->items.items.items[index].type != MUX_ITEM_NODE;
}

static bool evaluate(const mux_query *query, const mux_doc *doc, const mux_doc_request *asked,
                     mux_result *result, mux_error *error) {
    const mux_doc_view *view = asked->view;
    const mux_tree *tree = view->loaded.tree;
    mux_node_list *outputs = result->outputs;
    mux_doc_workspace *workspace = mux_doc_borrow(doc, error);
    if (!workspace)
        return false;
    bool ok = mux_evaluate(query, tree, &asked->request, &workspace->memory, outputs, error) &&
              (mux_query_shape(query) == MUX_SHAPE_NODES ||
               mux_evaluate_items(query, tree, &asked->request, workspace->memory, outputs,
                                  &result->items, error));
    mux_doc_give_back(doc, workspace);
    for (size_t i = 0; ok && (view->ranks || result->items.items.count) && i < outputs->count; i++)
        outputs->items[i] =
            is_value(result, i) ? MUX_NO_NODE : mux_view_node(view, (uint32_t)outputs->items[i]);
    return ok;
}

mux_result *mux_eval_at(const mux_query *query, const mux_doc *doc, mux_node context,
                        const mux_options *options, mux_error *error) {
    mux_doc_request asked;
    if (!mux_make_request(query, doc, context, options, &asked, error))
        return NULL;
    if (mux_query_rule(query, 0)) {
        mux_fail(error, MUX_ERROR_ARGUMENT, "a set of rules needs mux_scratch_eval or a reader");
        return NULL;
    }
    size_t output_count = mux_query_output_count(query);
    mux_result *result = malloc(sizeof *result + output_count * sizeof *result->outputs);
    if (!result) {
        mux_fail_memory(error);
        return NULL;
    }
    /* Not calloc, which in glibc bypasses the thread's cache. */
    for (result->output_count = 0; result->output_count < output_count;)
        result->outputs[result->output_count++] = (mux_node_list){0};
    result->items = (mux_item_list){0};
    if (evaluate(query, doc, &asked, result, error))
        return result;
    mux_result_free(result);
    return NULL;
}

mux_result *mux_eval_with(const mux_query *query, const mux_doc *doc, const mux_options *options,
                          mux_error *error) {
    return mux_eval_at(query, doc, MUX_NO_NODE, options, error);
}

mux_result *mux_eval(const mux_query *query, const mux_doc *doc, mux_error *error) {
    return mux_eval_at(query, doc, MUX_NO_NODE, NULL, error);
}

size_t mux_result_count(const mux_result *result) {
    return result ? result->outputs[0].count : 0;
}

const mux_node *mux_result_nodes(const mux_result *result) {
    static const mux_node none = MUX_NO_NODE; /* never NULL, so that memcpy may be given it */
    return mux_result_count(result) ? result->outputs[0].items : &none;
}

bool mux_result_item(const mux_result *result, size_t index, mux_item *item) {
    if (!item || index >= mux_result_count(result))
        return false;
    *item = is_value(result, index) ? result->items.items.items[index]
                                    : (mux_item){.type = MUX_ITEM_NODE};
    item->node = result->outputs[0].items[index];
    return true;
}

void mux_result_free(mux_result *result) {
    if (!result)
        return;
    mux_item_list_free(&result->items);
    for (size_t i = 0; i < result->output_count; i++)
        free(result->outputs[i].items);
    free(result);
}
