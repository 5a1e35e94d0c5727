#include "runtime/tree/builder.h"

enum {
    FIRST_LABELS = 16
};

uint32_t mux_tree_intern(mux_tree_builder *builder, const mux_label *label) {
    const size_t header[] = {label->kind, label->unnamed, label->name.size, label->local.size};
    mux_buffer *key = &builder->key;
    key->size = 0;
    /* Spares a small document the first steps of growth. Failures are caught below. */
    (void)(builder->labels.count ||
           (mux_buffer_reserve(key, 128) && MUX_RESERVE(builder->labels, FIRST_LABELS) &&
            MUX_RESERVE(builder->label_hashes, FIRST_LABELS) &&
            MUX_RESERVE(builder->label_keys.keys, FIRST_LABELS)));
    mux_buffer_append(key, header, sizeof header);
    mux_buffer_append(key, label->name.data, label->name.size);
    mux_buffer_put(key, '\0');
    mux_buffer_append(key, label->uri.data, label->uri.size);
    uint32_t id =
        key->failed || !MUX_RESERVE(builder->labels, 1) || !MUX_RESERVE(builder->label_hashes, 1)
            ? MUX_NONE
            : mux_intern_add(&builder->label_keys, key->data, key->size);
    if (id >= MUX_MAX_LABELS) {
        builder->failure = id == MUX_NONE ? MUX_ERROR_MEMORY : MUX_ERROR_LIMIT;
        return 0;
    }
    if (id == builder->labels.count) {
        /* The label's strings point into its interned key. */
        mux_label copy = *label;
        copy.name.data = builder->label_keys.keys.items[id].data + sizeof header;
        copy.uri.data = copy.name.data + copy.name.size + 1;
        copy.local.data = copy.uri.data - 1 - copy.local.size;
        builder->labels.items[builder->labels.count++] = copy;
        builder->label_hashes.items[builder->label_hashes.count++] = mux_name_hash(copy.name);
    }
    return id;
}

static bool fail(mux_tree_builder *builder, mux_code code) {
    if (!builder->failure)
        builder->failure = code;
    return false;
}

static bool is_within_budget(mux_tree_builder *builder) {
    enum {
        LEVEL_ORDER_BYTES = 7 /* what mux_tree_finish adds for each node */
    };
    size_t bytes = builder->nodes.count * (sizeof(mux_node_record) + LEVEL_ORDER_BYTES) +
                   builder->labels.count * sizeof(mux_label);
    return !builder->budget || builder->failure ||
           mux_budget_hold(builder->budget, MUX_MEMORY_TREE, bytes, &builder->overrun);
}

bool mux_tree_reserve(mux_tree_builder *builder, size_t nodes, size_t depth, size_t end) {
    if (nodes > MUX_MAX_NODES - builder->nodes.count || end > MUX_MAX_TEXT)
        return fail(builder, MUX_ERROR_LIMIT);
    if (!is_within_budget(builder))
        return fail(builder, MUX_ERROR_STOPPED);
    const size_t size = sizeof *builder->nodes.items, used = builder->nodes.count * size;
    if (!mux_pages_reserve(&builder->node_memory, used + nodes * size, used))
        return fail(builder, MUX_ERROR_MEMORY);
    size_t capacity = builder->node_memory.size / size;
    builder->nodes.items = builder->node_memory.data;
    builder->nodes.capacity = capacity < MUX_MAX_NODES ? capacity : MUX_MAX_NODES;

    if (builder->depth + depth > builder->levels.count) {
        size_t added = builder->depth + depth - builder->levels.count;
        if (!MUX_RESERVE(builder->levels, added))
            return fail(builder, MUX_ERROR_MEMORY);
        memset(builder->levels.items + builder->levels.count, 0, added * sizeof(mux_open_level));
        builder->levels.count += added;
    }
    return !builder->failure;
}

void mux_tree_set_end(mux_tree_builder *builder, uint32_t node, size_t end) {
    size_t length = end - mux_record_start(&builder->nodes.items[node]);
    builder->nodes.items[node].length = length < UINT32_MAX ? (uint32_t)length : UINT32_MAX;
    if (length >= UINT32_MAX && !MUX_PUSH(builder->long_nodes, (mux_long_node){node, end}))
        fail(builder, MUX_ERROR_MEMORY);
}

void mux_tree_drop_last(mux_tree_builder *builder) {
    uint32_t root = builder->levels.items[0].node;
    while (builder->nodes.count > root)
        builder->levels.items[builder->nodes.items[--builder->nodes.count].parent].size--;
    while (builder->long_nodes.count &&
           builder->long_nodes.items[builder->long_nodes.count - 1].node >= root)
        builder->long_nodes.count--;
    builder->depth = 0;
}

bool mux_tree_check(const mux_tree_builder *builder, mux_error *error) {
    if (builder->failure == MUX_ERROR_LIMIT)
        return mux_fail(error, MUX_ERROR_LIMIT,
                        "the document has more than 4 billion nodes, 16 million distinct names "
                        "or 1 TiB; read it %s",
                        builder->advises_flags ? "with --records" : "by records");
    if (builder->failure != MUX_ERROR_STOPPED)
        return !builder->failure || mux_fail_memory(error);
    if (error)
        *error = builder->overrun;
    return false;
}

void mux_tree_swap_nodes(mux_tree_builder *builder, mux_pages *spare) {
    mux_pages memory = builder->node_memory;
    builder->node_memory = *spare;
    *spare = memory;
    builder->nodes.items = NULL;
    builder->nodes.capacity = 0;
}

void mux_tree_restart(mux_tree_builder *builder) {
    for (size_t depth = 0; depth < builder->levels.count && builder->levels.items[depth].size;)
        builder->levels.items[depth++].size = 0;
    builder->nodes.count = builder->long_nodes.count = 0;
    builder->depth = 0;
    builder->failure = MUX_OK;
    builder->key.failed = false;
}

void mux_tree_builder_free(mux_tree_builder *builder) {
    free(builder->levels.items);
    free(builder->long_nodes.items);
    free(builder->labels.items);
    free(builder->label_hashes.items);
    mux_intern_free(&builder->label_keys);
    mux_buffer_free(&builder->key);
    mux_pages_free(&builder->node_memory);
    mux_pages_free(&builder->level_memory);
    *builder = (mux_tree_builder){0};
}
