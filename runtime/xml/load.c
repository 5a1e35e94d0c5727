#include "runtime/xml/rewrite.h"
#include "runtime/xml/xml.h"

static void free_source(void *source) {
    mux_xml_source_free(source);
    free(source);
}

bool mux_xml_load(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                  mux_error *error) {
    if (!storage->xml.data)
        storage->xml = (struct mux_loader_state){calloc(1, sizeof(mux_xml_source)), free_source};
    mux_xml_source *source = storage->xml.data;
    if (!source)
        return mux_fail_memory(error);
    mux_xml_source_restart(source);
    mux_tree_restart(&storage->builder);
    storage->loader = "libxml2";
    if (!mux_xml_rewrite(bytes, options, storage, source, error) ||
        !mux_tree_finish(&storage->builder, &storage->tree, error))
        return false;
    mux_xml_attach(source, mux_buffer_str(&storage->rewritten), options->view | MUX_VIEW_BASE,
                   &storage->tree);
    return true;
}
