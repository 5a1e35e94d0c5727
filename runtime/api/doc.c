#include "runtime/api/doc.h"

mux_doc *mux_doc_new(mux_error *error) {
    mux_doc *doc = malloc(sizeof *doc);
    if (doc)
        *doc = (mux_doc){.building = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP,
                         .lending = PTHREAD_MUTEX_INITIALIZER};
    else
        mux_fail_memory(error);
    return doc;
}

void mux_doc_free(mux_doc *doc) {
    if (!doc)
        return;
    mux_doc_retire_views(doc);
    for (size_t i = 0; i < MUX_DOC_VIEWS; i++)
        mux_doc_view_free(doc->spare_views[i]);
    mux_source_free(&doc->source);
    mux_buffer_free(&doc->copy);
    mux_host_tree_free(&doc->host);
    mux_externals_free(&doc->externals);
    free((void *)doc->load.path);
    pthread_mutex_destroy(&doc->building);
    pthread_mutex_destroy(&doc->lending);
    free(doc);
}

static mux_doc *free_unless(bool is_loaded, mux_doc *doc) {
    if (is_loaded)
        return doc;
    mux_doc_free(doc);
    return NULL;
}

typedef struct notice_sink {
    const mux_options *options;
    mux_error *error;
    bool has_skipped;
} notice_sink;

static void take_notice(void *context, const mux_error *notice) {
    notice_sink *self = context;
    if (!notice->code)
        mux_options_pass_warning(self->options, notice);
    else if (!self->has_skipped && self->error)
        *self->error = *notice;
    self->has_skipped |= notice->code != MUX_OK;
}

/* Passes on the loader's warnings. If recovery skipped a part, the load fails: unlike a reader, it
 * cannot return both a document and an error. */
static bool pass_on_notices(const mux_doc_view *view, const mux_options *options,
                            mux_error *error) {
    const mux_buffer *notices = &view->storage.notices;
    if (!notices->size)
        return !notices->failed || mux_fail_memory(error);
    notice_sink sink = {options, error, false};
    mux_notice_tally tally = {0};
    mux_tell_notices(notices, &tally, take_notice, &sink);
    mux_tell_total(&tally, take_notice, &sink);
    return !sink.has_skipped && (!notices->failed || mux_fail_memory(error));
}

/* Loading the first view is what finds the errors in a document. */
static bool load(mux_doc *doc, const mux_origin *origin, mux_view view, const mux_options *options,
                 mux_error *error) {
    options = mux_options_or_defaults(options);
    mux_budget bounds, *budget = mux_options_start_budget(options, &bounds);
    doc->format = options->format;
    doc->source.budget = budget;
    bool ok = mux_options_for_loading(options, &doc->load, error) &&
              mux_source_open(&doc->source, origin, error) &&
              mux_source_fill_all(&doc->source, error);
    doc->source.budget = NULL;
    mux_source_close_file(&doc->source);
    if (!ok)
        return false;
    mux_externals_free(&doc->externals);
    doc->load.externals = &doc->externals;
    doc->load.path = origin->path ? strdup(origin->path) : NULL;
    if (origin->path && !doc->load.path)
        return mux_fail_memory(error);
    const mux_doc_view *first = mux_doc_view_for(doc, view, budget, error);
    return first && pass_on_notices(first, options, error);
}

mux_doc *mux_doc_open(const char *path, const mux_options *options, mux_error *error) {
    mux_doc *doc = mux_require(path, "path", error) ? mux_doc_new(error) : NULL;
    return free_unless(doc && load(doc, &(mux_origin){.path = path}, MUX_VIEW_BASE, options, error),
                       doc);
}

bool mux_doc_reparse(mux_doc *doc, mux_str bytes, mux_view view, const mux_options *options,
                     mux_error *error) {
    mux_doc_retire_views(doc);
    mux_source_close(&doc->source);
    mux_origin origin = {.bytes = bytes.size ? bytes : mux_str_of("")};
    return mux_require(origin.bytes.data, "text", error) &&
           load(doc, &origin, view, options, error);
}

mux_doc *mux_doc_parse_in_place(const void *bytes, size_t size, const mux_options *options,
                                mux_error *error) {
    mux_doc *doc = mux_doc_new(error);
    return free_unless(
        doc && mux_doc_reparse(doc, (mux_str){bytes, size}, MUX_VIEW_BASE, options, error), doc);
}

mux_doc *mux_doc_parse(const void *bytes, size_t size, const mux_options *options,
                       mux_error *error) {
    mux_doc *doc = !size || mux_require(bytes, "text", error) ? mux_doc_new(error) : NULL;
    if (!doc)
        return NULL;
    mux_buffer_append(&doc->copy, bytes, size);
    return free_unless(
        (!doc->copy.failed || mux_fail_memory(error)) &&
            mux_doc_reparse(doc, mux_buffer_str(&doc->copy), MUX_VIEW_BASE, options, error),
        doc);
}

mux_doc *mux_doc_adopt(mux_host_tree *host, mux_error *error) {
    mux_doc *doc = mux_doc_new(error);
    if (!doc)
        return NULL;
    doc->host = *host;
    *host = (mux_host_tree){0};
    return free_unless(mux_doc_view_for(doc, MUX_VIEW_BASE, NULL, error), doc);
}

bool mux_doc_require_places(const mux_doc *doc, mux_error *error) {
    return !doc->lacks_places ||
           mux_fail(error, MUX_ERROR_ARGUMENT, "the reader's options turn MUX_DETAIL_PLACES off");
}
