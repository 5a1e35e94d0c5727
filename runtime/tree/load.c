#include "runtime/tree/load.h"

enum {
    MOST_KEPT_LABELS = 1 << 15
};

void mux_storage_trim(mux_storage *storage) {
    if (storage->builder.labels.count > MOST_KEPT_LABELS)
        mux_storage_free(storage);
}

void mux_storage_free(mux_storage *storage) {
    if (storage->xml.data)
        storage->xml.free(storage->xml.data);
    if (storage->xml_records.data)
        storage->xml_records.free(storage->xml_records.data);
    if (storage->html.data)
        storage->html.free(storage->html.data);
    if (storage->json.data)
        storage->json.free(storage->json.data);
    if (storage->host.data)
        storage->host.free(storage->host.data);
    mux_tree_builder_free(&storage->builder);
    mux_buffer_free(&storage->rewritten);
    mux_buffer_free(&storage->decoded);
    mux_buffer_free(&storage->notices);
    *storage = (mux_storage){0};
}
