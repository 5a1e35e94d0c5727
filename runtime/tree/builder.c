#include "runtime/tree/builder.h"

uint32_t mux_tree_intern(mux_tree_builder *builder, const mux_label *label) {
    const size_t head[] = {label->kind, label->unnamed, label->name.size, label->local.size};
    mux_buffer *key = &builder->key;
    key->size = 0;
    mux_buffer_append(key, head, sizeof head);
    mux_buffer_append(key, label->name.data, label->name.size);
    mux_buffer_put(key, '\0');
    mux_buffer_append(key, label->uri.data, label->uri.size);
    uint32_t id = key->failed || !MUX_RESERVE(builder->labels, 1)
                      ? MUX_NONE
                      : mux_intern_add(&builder->label_keys, key->data, key->size);
    if (id >= MUX_MAX_LABELS) {
        builder->failure = id == MUX_NONE ? MUX_ERROR_MEMORY : MUX_ERROR_LIMIT;
        return 0;
    }
    if (id == builder->labels.count) {
        mux_label copy = *label;
        copy.name.data = builder->label_keys.keys.items[id].data + sizeof head;
        copy.uri.data = copy.name.data + copy.name.size + 1;
        copy.local.data = copy.uri.data - 1 - copy.local.size;
        builder->labels.items[builder->labels.count++] = copy;
    }
    return id;
}

void mux_tree_open(mux_tree_builder *builder, uint32_t label, size_t start) {
    if (builder->nodes.count >= MUX_MAX_NODES || start >= MUX_MAX_TEXT)
        builder->failure = MUX_ERROR_LIMIT;
    if (builder->failure)
        return;
    mux_node_record node = {start | (uint64_t)label << 40, 0,
                            builder->depth ? builder->open_node : MUX_NONE};
    if (!MUX_PUSH(builder->nodes, node) || !MUX_PUSH(builder->depths, builder->depth) ||
        (builder->depth == builder->level_sizes.count && !MUX_PUSH(builder->level_sizes, 0))) {
        builder->failure = MUX_ERROR_MEMORY;
        return;
    }
    builder->level_sizes.items[builder->depth++]++;
    builder->open_node = (uint32_t)builder->nodes.count - 1;
}

void mux_tree_close(mux_tree_builder *builder, size_t end) {
    if (builder->failure)
        return;
    mux_node_record *node = &builder->nodes.items[builder->open_node];
    size_t length = end - (node->start_and_label & (MUX_MAX_TEXT - 1));
    node->length = length < UINT32_MAX ? (uint32_t)length : UINT32_MAX;
    if (length >= UINT32_MAX &&
        !MUX_PUSH(builder->long_nodes, (mux_long_node){builder->open_node, end}))
        builder->failure = MUX_ERROR_MEMORY;
    builder->open_node = node->parent;
    builder->depth--;
}

void mux_tree_restart(mux_tree_builder *builder) {
    builder->nodes.count = builder->depths.count = 0;
    builder->level_sizes.count = builder->long_nodes.count = 0;
    builder->depth = 0;
    builder->failure = MUX_OK;
}

void mux_tree_builder_free(mux_tree_builder *builder) {
    free(builder->nodes.items);
    free(builder->depths.items);
    free(builder->level_sizes.items);
    free(builder->long_nodes.items);
    free(builder->labels.items);
    mux_intern_free(&builder->label_keys);
    mux_buffer_free(&builder->key);
    mux_buffer_free(&builder->level_memory);
    *builder = (mux_tree_builder){0};
}
