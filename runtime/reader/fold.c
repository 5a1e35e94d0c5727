#include "runtime/reader/fold.h"

#include "runtime/support/number.h"
#include "runtime/tree/syntax.h"

static bool read_values(const mux_tree *tree, const mux_node_list *matches, mux_fold_kind kind,
                        mux_buffer *values) {
    mux_buffer scratch = {0};
    for (size_t i = 0; kind == MUX_FOLD_SUM && i < matches->count; i++) {
        mux_str text = tree->syntax->string_value(tree, (uint32_t)matches->items[i], &scratch);
        double number = mux_number_parse(text, tree->syntax->format != MUX_FORMAT_XML, NULL);
        mux_buffer_append(values, &number, sizeof number);
    }
    if (kind == MUX_FOLD_STRING && matches->count) {
        mux_str text = tree->syntax->string_value(tree, (uint32_t)*matches->items, &scratch);
        mux_buffer_append(values, text.data, text.size);
    }
    bool ok = !scratch.failed && !values->failed;
    mux_buffer_free(&scratch);
    return ok;
}

bool mux_fold_evaluate(mux_batch *batch, const mux_query *query, const mux_tree_batch *loaded,
                       mux_request *request, mux_fold_share *share, mux_error *error) {
    if (!mux_batch_select(batch, query, loaded, request, error))
        return false;
    mux_node_list *matches = batch->outputs.items;
    share->count = matches->count;
    bool ok = read_values(loaded->tree, matches, mux_query_outline(query)->fold, &share->values);
    matches->count = 0;
    return ok || mux_fail_memory(error);
}

/* Numbers are added one by one, since a sum of sums would round differently. */
void mux_fold_add(mux_fold_total *total, mux_fold_kind kind, const mux_document_part *part,
                  const mux_fold_share *share) {
    if (!part->open_before) {
        mux_buffer_free(&total->text);
        *total = (mux_fold_total){0};
    }
    if (kind == MUX_FOLD_STRING && !total->count)
        mux_buffer_append(&total->text, share->values.data, share->values.size);
    for (size_t at = 0; kind == MUX_FOLD_SUM && at < share->values.size; at += sizeof(double)) {
        double number;
        memcpy(&number, share->values.data + at, sizeof number);
        total->sum += number;
    }
    total->count += share->count;
}

static mux_item item_of(mux_fold_total *total, const mux_outline *outline) {
    if (outline->fold == MUX_FOLD_STRING)
        return (mux_item){.type = MUX_ITEM_STRING};
    if (outline->fold == MUX_FOLD_BOOLEAN) {
        mux_buffer_puts(&total->text, total->count ? "true" : "false");
        return (mux_item){MUX_ITEM_BOOLEAN, .number = total->count > 0};
    }
    double number = outline->fold == MUX_FOLD_SUM ? total->sum : (double)total->count;
    mux_number_format(number, &total->text);
    bool is_integer = outline->expressions[outline->result].is_strict;
    return (mux_item){is_integer ? MUX_ITEM_INTEGER : MUX_ITEM_DOUBLE, .number = number};
}

bool mux_fold_give(mux_fold_total *total, mux_batch *batch) {
    mux_node_list *places = batch->outputs.items;
    places->count = batch->items.items.count = batch->nodes.count = 0;
    mux_item item = item_of(total, mux_query_outline(batch->query));
    item.text = mux_arena_str(&batch->items.texts, mux_buffer_str(&total->text)).data;
    item.size = total->text.size;
    batch->has_nodes = true;
    return !total->text.failed && !batch->items.texts.failed &&
           MUX_PUSH(batch->items.items, item) && MUX_PUSH(batch->nodes, MUX_NO_NODE) &&
           MUX_PUSH(*places, 0);
}
