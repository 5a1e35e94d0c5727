#include "runtime/tree/load.h"

enum {
    MOST_KEPT_LABELS = 1 << 15
};

void mux_storage_trim(mux_storage *storage) {
    if (storage->builder.labels.count > MOST_KEPT_LABELS)
        mux_storage_free(storage);
}

void mux_storage_free(mux_storage *storage) {
    const struct mux_loader_state states[] = {storage->xml, storage->xml_records, storage->html,
                                              storage->json, storage->host};
    for (size_t i = 0; i < MUX_COUNT_OF(states); i++)
        if (states[i].data)
            states[i].free(states[i].data);
    mux_tree_builder_free(&storage->builder);
    mux_buffer_free(&storage->rewritten);
    mux_buffer_free(&storage->decoded);
    mux_buffer_free(&storage->notices);
    *storage = (mux_storage){0};
}
