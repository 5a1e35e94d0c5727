#include "runtime/xml/libxml/rewrite.h"
#include "runtime/xml/scanner/scanner.h"
#include "runtime/xml/text/markup.h"
#include "runtime/xml/xml.h"

enum {
    BYTES_PER_NODE = 64, /* a low guess, which spares a large tree its first steps of growth */
    MOST_GUESSED_NODES = 1 << 20
};

/* False, with `error` untouched, if the scanner has no more to say than no. */
static bool scan_document(mux_xml_scanner *scanner, mux_str text, size_t start, mux_tree *tree,
                          mux_error *error) {
    mux_tree_builder *builder = scanner->builder;
    size_t guess = text.size / BYTES_PER_NODE;
    mux_tree_reserve(builder, guess < MOST_GUESSED_NODES ? guess : MOST_GUESSED_NODES, 1, 1);
    mux_tree_open(builder, mux_xml_nameless_label(builder, MUX_DOCUMENT), 0);
    scanner->floor = builder->depth;
    if (builder->failure || mux_xml_scan(scanner, text, start) != MUX_XML_SCANNED ||
        !scanner->has_root || !mux_xml_is_outside_root(scanner)) {
        if (mux_xml_had_room(scanner, error) && scanner->is_crowded)
            mux_fail_at(error, MUX_ERROR_LIMIT, text, (size_t)(scanner->stop - text.data), 0,
                        MUX_XML_CROWDED_TAG);
        return false;
    }
    mux_tree_close(builder, text.size);
    mux_xml_attach(&scanner->source, text, scanner->view, tree);
    return mux_tree_finish(builder, tree, error);
}

static bool load_plain(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                       mux_error *error) {
    mux_xml_scanner *scanner = mux_xml_begin(storage, options);
    if (!scanner)
        return mux_fail_memory(error);
    mux_xml_prolog *prolog = &scanner->whole_prolog;
    mux_xml_prolog_kind kind = mux_xml_read_prolog(bytes, options, prolog);
    if (kind != MUX_XML_PLAIN && kind != MUX_XML_PLAIN_SO_FAR)
        return false;
    if (!mux_xml_reads_as_utf8(&prolog->charset, bytes)) {
        mux_buffer *copy = &storage->rewritten;
        copy->size = 0;
        copy->failed = false;
        mux_buffer_append(copy, bytes.data, bytes.size);
        mux_xml_transcode(&prolog->charset, copy, 0);
        if (copy->failed)
            return mux_fail_memory(error);
        bytes = mux_buffer_str(copy);
    }
    scanner->prolog = prolog;
    scanner->has_token_lists = prolog->token_lists.keys.count > 0;
    scanner->source.entities = mux_xml_prolog_entities(prolog);
    storage->loader = "scanner";
    return scan_document(scanner, bytes, prolog->start, &storage->tree, error);
}

static bool load_rewritten(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                           mux_error *error) {
    mux_xml_scanner *scanner = mux_xml_begin(storage, options);
    if (!scanner)
        return mux_fail_memory(error);
    mux_xml_rewriter rewriter = {.run = {.options = options, .pending = bytes},
                                 .out = &storage->rewritten,
                                 .marks = &scanner->source.marks};
    storage->loader = "libxml2";
    if (!mux_xml_rewrite(&rewriter, error))
        return false;
    mux_str text = mux_buffer_str(&storage->rewritten);
    if (scan_document(scanner, text, 0, &storage->tree, error))
        return true;
    return !error->code && mux_xml_fail_rewritten(scanner, text, error);
}

bool mux_xml_load(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                  mux_error *error) {
    mux_error failure;
    failure.code = MUX_OK;
    bytes = bytes.size ? bytes : mux_str_of("");
    if ((!options->without_scanner && load_plain(bytes, options, storage, &failure)) ||
        (!failure.code && load_rewritten(bytes, options, storage, &failure))) {
        if (options->externals && !options->externals->is_complete)
            options->externals->is_complete = true;
        return true;
    }
    if (error)
        *error = failure;
    return false;
}
