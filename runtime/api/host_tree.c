#include "runtime/api/host_tree.h"

#include "runtime/tree/syntax.h"

/* The `syntax_data` of a view. */
typedef struct host_view {
    const mux_host_tree *host;
    uint32_t origins[]; /* for each node of the view, its index in the host's nodes */
} host_view;

void mux_host_tree_free(mux_host_tree *host) {
    free(host->nodes.items);
    mux_intern_free(&host->names);
    mux_buffer_free(&host->text);
    mux_buffer_free(&host->values);
    *host = (mux_host_tree){0};
}

const mux_host_node *mux_host_node_of(const mux_tree *tree, uint32_t node) {
    const host_view *view = tree->syntax_data;
    return &view->host->nodes.items[view->origins[node]];
}

static mux_label label_of(const mux_host_tree *host, const mux_host_node *node) {
    bool has_name = node->kind == MUX_ELEMENT || node->kind == MUX_ATTRIBUTE;
    mux_str name = has_name ? host->names.keys.items[node->name] : mux_str_of("");
    return (mux_label){node->kind, name, name, mux_str_of(""), false};
}

static mux_str value_of(const mux_host_tree *host, const mux_host_node *node) {
    mux_str all = mux_buffer_str(node->kind == MUX_ATTRIBUTE ? &host->values : &host->text);
    return (mux_str){all.data + node->start, node->end - node->start};
}

static mux_str string_value(const mux_tree *tree, uint32_t node, mux_buffer *scratch) {
    (void)scratch;
    return value_of(((const host_view *)tree->syntax_data)->host, mux_host_node_of(tree, node));
}

static void append_text(const mux_tree *tree, size_t from, size_t to, mux_buffer *out) {
    mux_buffer_append(out, tree->text.data + from, to - from);
}

static bool next_attribute(const mux_tree *tree, uint32_t node, const mux_name_test *test,
                           size_t *cursor, mux_buffer *scratch, mux_attribute *attribute) {
    (void)scratch;
    const mux_host_tree *host = ((const host_view *)tree->syntax_data)->host;
    const mux_host_node *element = mux_host_node_of(tree, node);
    const mux_host_node *end = host->nodes.items + host->nodes.count;
    if (element->kind != MUX_ELEMENT)
        return false;
    for (const mux_host_node *next = element + 1 + *cursor;
         next < end && next->kind == MUX_ATTRIBUTE; next++) {
        *attribute = (mux_attribute){label_of(host, next), value_of(host, next)};
        ++*cursor;
        if (mux_label_matches(&attribute->label, test))
            return true;
    }
    return false;
}

/* Numbers and paths are as in XML. */
static const mux_syntax host_syntax = {.format = MUX_FORMAT_XML,
                                       .string_value = string_value,
                                       .append_text = append_text,
                                       .next_attribute = next_attribute};

typedef MUX_ARRAY(size_t) open_ends;

static void close_down_to(mux_tree_builder *builder, open_ends *ends, size_t depth) {
    while (ends->count > depth)
        mux_tree_close(builder, ends->items[--ends->count]);
}

/* Feeds the builder those of the host's nodes that have these kinds. */
static bool replay(host_view *view, mux_view kinds, mux_tree_builder *builder) {
    const mux_host_tree *host = view->host;
    open_ends ends = {0};
    size_t start = 0;
    bool ok = true;
    for (uint32_t origin = 0, count = 0; ok && origin < host->nodes.count; origin++) {
        const mux_host_node *node = &host->nodes.items[origin];
        if (!(node->kind & kinds))
            continue;
        close_down_to(builder, &ends, node->depth);
        /* An attribute takes up no text, and stands where its element starts. */
        start = node->kind == MUX_ATTRIBUTE ? start : node->start;
        mux_label label = label_of(host, node);
        mux_tree_open(builder, mux_tree_intern(builder, &label), start);
        ok = MUX_PUSH(ends, node->kind == MUX_ATTRIBUTE ? start : node->end);
        view->origins[count++] = origin;
    }
    close_down_to(builder, &ends, 0);
    free(ends.items);
    return ok;
}

bool mux_host_tree_load(const mux_host_tree *host, mux_view view, mux_storage *storage,
                        mux_error *error) {
    host_view *data = malloc(sizeof *data + host->nodes.count * sizeof *data->origins);
    if (!data)
        return mux_fail_memory(error);
    data->host = host;
    storage->host = (struct mux_loader_state){data, free};
    if (!replay(data, view, &storage->builder))
        return mux_fail_memory(error);
    if (!mux_tree_finish(&storage->builder, &storage->tree, error))
        return false;
    storage->tree.syntax = &host_syntax;
    storage->tree.syntax_data = data;
    storage->tree.text = mux_buffer_str(&host->text);
    storage->tree.view = view;
    return true;
}
