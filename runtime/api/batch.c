#include "runtime/api/batch.h"

#include "runtime/fields/cells.h"

void mux_batch_release(mux_batch *batch) {
    mux_eval_memory_free(batch->memory);
    for (size_t i = 0; i < batch->outputs.count; i++)
        free(batch->outputs.items[i].items);
    free(batch->outputs.items);
    free(batch->nodes.items);
    mux_item_list_free(&batch->items);
    mux_hits_free(&batch->hits);
    mux_cursor_free(&batch->cursor);
    mux_rows_free(batch->rows);
}

/* NULL for a node. */
static const mux_item *value_at(const mux_batch *batch, size_t match) {
    const mux_item *items = batch ? batch->items.items.items : NULL;
    return items && match < batch->items.items.count && items[match].type != MUX_ITEM_NODE
               ? &items[match]
               : NULL;
}

static bool places_to_nodes(mux_batch *batch, const mux_doc_view *view) {
    const mux_node_list *places = batch->outputs.items;
    batch->has_nodes = view->ranks || batch->items.items.count;
    if (!batch->has_nodes)
        return true;
    if (!MUX_RESERVE(batch->nodes, places->count))
        return false;
    for (size_t i = 0; i < places->count; i++)
        batch->nodes.items[i] =
            value_at(batch, i) ? MUX_NO_NODE : mux_view_node(view, (uint32_t)places->items[i]);
    return true;
}

static bool find_hits(mux_batch *batch, const mux_doc_view *view, const mux_request *request,
                      mux_error *error) {
    const mux_outline *outline = mux_query_outline(batch->query);
    for (size_t i = 0; view->loaded.map && i < outline->rule_count; i++) {
        mux_node_list *nodes = &batch->outputs.items[outline->rules[i].output];
        if (nodes->count)
            mux_keep_within_records(&view->loaded, nodes->items, &nodes->count);
    }
    return !outline->rule_count || mux_evaluate_rules(batch->query, request, batch->memory,
                                                      batch->outputs.items, &batch->hits, error);
}

bool mux_batch_select(mux_batch *batch, const mux_query *query, const mux_tree_batch *loaded,
                      mux_request *request, mux_error *error) {
    while (batch->outputs.count < mux_query_output_count(query))
        if (!MUX_PUSH(batch->outputs, (mux_node_list){0}))
            return mux_fail_memory(error);
    request->parameters.loaded = loaded;
    mux_node_list *matches = batch->outputs.items;
    if (!mux_evaluate(query, loaded->tree, request, &batch->memory, matches, error))
        return false;
    mux_keep_within_records(loaded, matches->items, &matches->count);
    return true;
}

bool mux_batch_evaluate(mux_batch *batch, const mux_query *query, const mux_doc *doc,
                        const mux_doc_view *view, mux_request *request, mux_error *error) {
    batch->query = query;
    batch->doc = doc;
    batch->budget = request->budget ? *request->budget : (mux_budget){0};
    batch->items.items.count = batch->hits.list.count = 0;
    batch->has_begun_rows = false;
    mux_cursor_start(&batch->cursor, &view->loaded);
    if (!mux_batch_select(batch, query, &view->loaded, request, error))
        return false;
    batch->parameters = request->parameters;
    batch->parameters.budget = &batch->budget;
    if (mux_query_shape(query) != MUX_SHAPE_NODES &&
        !mux_evaluate_items(query, view->loaded.tree, request, batch->memory, batch->outputs.items,
                            &batch->items, error))
        return false;
    return find_hits(batch, view, request, error) &&
           (places_to_nodes(batch, view) || mux_fail_memory(error));
}

size_t mux_batch_count(const mux_batch *batch) {
    return batch ? batch->outputs.items->count : 0;
}

const mux_node *mux_batch_nodes(const mux_batch *batch) {
    if (!mux_batch_count(batch))
        return mux_result_nodes(NULL);
    return batch->has_nodes ? batch->nodes.items : batch->outputs.items->items;
}

bool mux_batch_item(const mux_batch *batch, size_t match, mux_item *item) {
    if (!item || match >= mux_batch_count(batch))
        return false;
    *item = value_at(batch, match) ? *value_at(batch, match) : (mux_item){.type = MUX_ITEM_NODE};
    item->node = mux_batch_nodes(batch)[match];
    return true;
}

const mux_doc *mux_batch_doc(const mux_batch *batch) {
    return batch ? batch->doc : NULL;
}

const char *mux_batch_input(const mux_batch *batch) {
    return batch ? batch->input : NULL;
}

/* MUX_NONE if there is no such match. */
static uint32_t place_of(const mux_batch *batch, size_t match, mux_error *error) {
    if (match < mux_batch_count(batch))
        return (uint32_t)batch->outputs.items->items[match];
    mux_fail(error, MUX_ERROR_ARGUMENT, "the batch has no match number %zu", match);
    return MUX_NONE;
}

static uint32_t place_to_read(const mux_batch *batch, size_t match, mux_error *error) {
    uint32_t place = place_of(batch, match, error);
    if (place != MUX_NONE)
        mux_prefetch_nodes(batch->cursor.tree, batch->outputs.items->items, match,
                           batch->outputs.items->count, MUX_PREFETCH_VALUE);
    return place;
}

static uint32_t place_to_locate(const mux_batch *batch, size_t match, mux_error *error) {
    uint32_t place = place_of(batch, match, error);
    return place != MUX_NONE && mux_doc_require_places(batch->doc, error) ? place : MUX_NONE;
}

static const char *lend(mux_str string, size_t *size) {
    if (size)
        *size = string.size;
    return string.data;
}

const char *mux_batch_text(mux_batch *batch, size_t match, size_t *size, mux_error *error) {
    const mux_item *value = value_at(batch, match);
    if (value)
        return lend((mux_str){value->text, value->size}, size);
    uint32_t place = place_to_read(batch, match, error);
    return place == MUX_NONE ? NULL : lend(mux_cursor_text(&batch->cursor, place, error), size);
}

const char *mux_batch_source(mux_batch *batch, size_t match, size_t *size, mux_error *error) {
    const mux_item *value = value_at(batch, match);
    if (value)
        return lend((mux_str){value->text, value->size}, size);
    uint32_t place = place_to_read(batch, match, error);
    return place == MUX_NONE ? NULL : lend(mux_cursor_source(&batch->cursor, place, error), size);
}

const char *mux_batch_json(mux_batch *batch, size_t match, size_t *size, mux_error *error) {
    const mux_item *value = value_at(batch, match);
    if (!value) {
        uint32_t place = place_to_read(batch, match, error);
        return place == MUX_NONE ? NULL : lend(mux_cursor_json(&batch->cursor, place, error), size);
    }
    mux_str text = {value->text, value->size};
    bool is_word = value->type >= MUX_ITEM_BOOLEAN && value->type <= MUX_ITEM_DOUBLE;
    return lend(is_word ? mux_json_word(text) : mux_cursor_quote(&batch->cursor, text, error),
                size);
}

const char *mux_batch_path(mux_batch *batch, size_t match, size_t *size, mux_error *error) {
    uint32_t place = place_to_locate(batch, match, error);
    return place == MUX_NONE ? NULL : lend(mux_cursor_path(&batch->cursor, place, error), size);
}

bool mux_batch_index(mux_batch *batch, size_t match, int64_t *index, mux_error *error) {
    uint32_t place = place_to_locate(batch, match, error);
    return place != MUX_NONE && mux_require(index, "index pointer", error) &&
           (mux_locate_index(&batch->cursor.locator, place, index) || mux_fail_memory(error));
}

bool mux_batch_line(mux_batch *batch, size_t match, uint64_t *line, mux_error *error) {
    uint32_t place = place_to_locate(batch, match, error);
    if (place == MUX_NONE || !mux_require(line, "line pointer", error))
        return false;
    *line = mux_cursor_line(&batch->cursor, place);
    return true;
}

const mux_column *mux_batch_next_rows(mux_batch *batch, mux_error *error) {
    if (!mux_require(batch, "batch", error))
        return NULL;
    if (!batch->has_begun_rows)
        batch->has_begun_rows = mux_rows_start(&batch->rows, batch->query, batch->cursor.tree,
                                               batch->outputs.items, batch->parameters, error);
    return batch->has_begun_rows ? mux_rows_next(batch->rows, batch->notices, error) : NULL;
}

static const mux_hit *hit_at(const mux_batch *batch, size_t match) {
    return batch && match < batch->hits.list.count ? &batch->hits.list.items[match] : NULL;
}

const mux_rule *mux_batch_rule(const mux_batch *batch, size_t match) {
    const mux_hit *hit = hit_at(batch, match);
    return hit ? mux_query_rule(batch->query, hit->rule) : NULL;
}

const char *mux_batch_message(const mux_batch *batch, size_t match, size_t *size,
                              mux_error *error) {
    const mux_hit *hit = hit_at(batch, match);
    if (!hit) {
        mux_fail(error, MUX_ERROR_ARGUMENT, "the batch has no rule's match number %zu", match);
        return NULL;
    }
    return lend(hit->remark ? batch->hits.remarks.items[hit->remark - 1].text
                            : mux_query_outline(batch->query)->rules[hit->rule].text,
                size);
}

bool mux_batch_is_error(const mux_batch *batch, size_t match) {
    const mux_hit *hit = hit_at(batch, match);
    return hit && hit->remark && batch->hits.remarks.items[hit->remark - 1].is_error;
}
