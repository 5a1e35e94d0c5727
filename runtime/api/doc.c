#include "runtime/api/doc.h"

#include <unistd.h>

static mux_doc *new_doc(const mux_options *options, mux_error *error) {
    options = mux_options_or_defaults(options);
    mux_load_options load = {.load_dtd = options->load_dtd};
    if (options->format > MUX_FORMAT_JSONL) {
        mux_fail(error, MUX_ERROR_ARGUMENT, "the options name no known format");
        return NULL;
    }
    if (!mux_isa_for_scanning(&load.isa, error))
        return NULL;
    mux_doc *doc = malloc(sizeof *doc);
    if (doc)
        *doc = (mux_doc){.format = options->format,
                         .load = load,
                         .building = PTHREAD_MUTEX_INITIALIZER,
                         .lending = PTHREAD_MUTEX_INITIALIZER};
    else
        mux_fail_memory(error);
    return doc;
}

void mux_doc_free(mux_doc *doc) {
    if (!doc)
        return;
    while (doc->idle) {
        mux_doc_workspace *workspace = doc->idle;
        doc->idle = workspace->next;
        mux_doc_workspace_free(workspace);
    }
    for (size_t i = 0; i < MUX_DOC_VIEWS; i++)
        mux_doc_view_free(doc->views[i]);
    mux_source_free(&doc->source);
    mux_buffer_free(&doc->copy);
    mux_host_tree_free(&doc->host);
    free((void *)doc->load.path);
    pthread_mutex_destroy(&doc->building);
    pthread_mutex_destroy(&doc->lending);
    free(doc);
}

/* Loading the base view is what finds the errors in a document. */
static mux_doc *finish(mux_doc *doc, bool has_input, mux_error *error) {
    if (has_input && mux_doc_view_for(doc, MUX_VIEW_BASE, error))
        return doc;
    mux_doc_free(doc);
    return NULL;
}

/* Absolute, since the host may change its directory before another view is loaded. */
static bool keep_path(mux_doc *doc, const char *path, mux_error *error) {
    if (!doc->load.load_dtd)
        return true;
    char *directory = *path == '/' ? NULL : get_current_dir_name();
    mux_buffer whole = {0};
    mux_buffer_printf(&whole, "%s%s%s", directory ? directory : "", directory ? "/" : "", path);
    free(directory);
    bool ok = mux_buffer_terminate(&whole);
    doc->load.path = whole.data;
    return ok || mux_fail_memory(error);
}

mux_doc *mux_doc_open(const char *path, const mux_options *options, mux_error *error) {
    mux_doc *doc = mux_require(path, "path", error) ? new_doc(options, error) : NULL;
    if (!doc)
        return NULL;
    bool has_input = keep_path(doc, path, error) && mux_source_open(&doc->source, path, error) &&
                     mux_source_fill_all(&doc->source, error);
    mux_source_close_file(&doc->source);
    return finish(doc, has_input, error);
}

mux_doc *mux_doc_parse(const void *bytes, size_t size, const mux_options *options,
                       mux_error *error) {
    mux_doc *doc = !size || mux_require(bytes, "text", error) ? new_doc(options, error) : NULL;
    if (!doc)
        return NULL;
    mux_buffer_append(&doc->copy, bytes, size);
    bool has_input = (!doc->copy.failed || mux_fail_memory(error)) &&
                     mux_source_open_memory(&doc->source, mux_buffer_str(&doc->copy), error) &&
                     mux_source_fill_all(&doc->source, error);
    return finish(doc, has_input, error);
}

mux_doc *mux_doc_adopt(mux_host_tree *host, mux_error *error) {
    mux_doc *doc = new_doc(NULL, error);
    if (!doc)
        return NULL;
    doc->host = *host;
    *host = (mux_host_tree){0};
    return finish(doc, true, error);
}
