/* The forest's text is the input itself, until a document needs converting. From then on it is the
 * storage's `rewritten`, and each document is appended to that. */
#include "runtime/xml/scanner/series.h"

#include "runtime/xml/libxml/decode.h"
#include "runtime/xml/libxml/rewrite.h"
#include "runtime/xml/text/markup.h"
#include "runtime/xml/text/skim.h"

enum {
    BYTES_PER_NODE = 64, /* a low guess, which spares a large tree its first steps of growth */
    MOST_GUESSED_NODES = 1 << 20
};

typedef struct loader {
    mux_xml_series *series;
    const mux_load_options *options;
    mux_storage *storage;
    mux_xml_scanner *scanner;
    bool is_copying, has_warned;
    size_t ascii_end; /* the bytes from `used` up to here are ASCII */
    size_t counted;   /* the bytes that `extent` has passed */

    /* These describe the scanner's `whole_prolog`. */
    mux_str prolog_text;
    mux_xml_prolog_kind kind;
    bool shares_entities; /* its entities are those of the forest */
} loader;

static mux_str rest_of(const loader *self) {
    const mux_xml_series *series = self->series;
    return (mux_str){series->bytes.data + series->used, series->bytes.size - series->used};
}

static mux_position extent_at(loader *self, size_t offset) {
    mux_xml_series *series = self->series;
    mux_position_advance(&series->extent,
                         (mux_str){series->bytes.data + self->counted, offset - self->counted});
    self->counted = offset;
    return series->extent;
}

static mux_position position_at(loader *self, size_t offset) {
    return mux_xml_position_after(self->series->start, extent_at(self, offset));
}

static bool have_same_entities(const mux_xml_entities *a, const mux_xml_entities *b) {
    for (size_t i = 0; i < a->texts.count; i++) {
        const mux_str *other = mux_xml_entity_text(b, a->names.keys.items[i]);
        if (!other || !mux_str_equal(*other, a->texts.items[i]))
            return false;
    }
    return a->texts.count == b->texts.count;
}

/* A forest has one table of entities: that of the first document with any. */
static void read_prolog(loader *self, mux_str bytes) {
    mux_xml_prolog *prolog = &self->scanner->whole_prolog;
    mux_xml_entities *kept = &self->scanner->whole_entities;
    self->kind = mux_xml_read_prolog(bytes, self->options, prolog);
    self->prolog_text = (mux_str){bytes.data, mux_xml_prolog_size(prolog)};
    if (self->kind == MUX_XML_UNFINISHED)
        self->prolog_text.size = 0;
    /* A short XML declaration is cached for the next load, unless an option could change it. */
    mux_xml_scanner *scanner = self->scanner;
    bool is_kept = self->kind == MUX_XML_PLAIN && !prolog->doctype_end && !prolog->needs_leniency &&
                   self->prolog_text.size <= sizeof scanner->declaration;
    scanner->declaration_size = is_kept ? self->prolog_text.size : 0;
    memcpy(scanner->declaration, bytes.data, scanner->declaration_size);
    self->shares_entities = !kept->texts.count || have_same_entities(kept, &prolog->entities);
    if (!kept->texts.count && prolog->entities.texts.count) {
        *kept = prolog->entities;
        prolog->entities = (mux_xml_entities){0};
    }
}

/* The last prolog is reused, since reading a DTD or a code page costs more than a small
 * document. */
static bool has_same_prolog(const loader *self, mux_str bytes) {
    mux_str prolog_text = self->prolog_text;
    return prolog_text.size && bytes.size > prolog_text.size &&
           memcmp(bytes.data, prolog_text.data, prolog_text.size) == 0 &&
           (self->scanner->whole_prolog.doctype_end ||
            mux_xml_starts_element(bytes.data + prolog_text.size, bytes.data + bytes.size));
}

static bool suits_scanner(const loader *self) {
    return self->kind == MUX_XML_PLAIN || self->kind == MUX_XML_PLAIN_SO_FAR;
}

/* Scans the document at `start`, and as many more as `chain_end` allows. The last stays open. */
static bool scan(loader *self, mux_str text, size_t start, const mux_xml_prolog *prolog) {
    mux_xml_scanner *scanner = self->scanner;
    mux_tree_open(scanner->builder, scanner->document_label, start);
    scanner->base_depth = scanner->builder->depth;
    scanner->has_root = false;
    scanner->prolog = prolog;
    scanner->document_start = start;
    scanner->has_token_lists = prolog && prolog->token_lists.keys.count;
    scanner->allows_controls |= !prolog || prolog->allows_controls;
    bool has_entities = prolog && self->shares_entities && scanner->whole_entities.texts.count;
    scanner->source.entities = has_entities ? &scanner->whole_entities : NULL;
    bool is_whole =
        !scanner->builder->failure &&
        mux_xml_scan(scanner, text, start + (prolog ? prolog->start : 0)) == MUX_XML_SCANNED &&
        scanner->has_root && mux_xml_is_outside_root(scanner);
    scanner->allows_controls = false;
    scanner->chain_end = 0;
    return is_whole;
}

static void warn_of_prefix(loader *self, mux_str text, size_t end) {
    const mux_xml_scanner *scanner = self->scanner;
    mux_str prefix = scanner->names.undeclared;
    if (!prefix.data || prefix.data >= text.data + end || self->has_warned ||
        !self->series->notices)
        return;
    size_t offset = (size_t)(prefix.data - text.data);
    mux_position where = MUX_FIRST_POSITION;
    if (self->is_copying)
        where.line = mux_xml_line_at(&scanner->source, text, offset, &(mux_line_cursor){0});
    else
        where = position_at(self, offset);
    mux_xml_warn_of_prefix(prefix, where, self->series->notices);
    self->has_warned = true;
}

/* Drops a refused document. False, with the failure, if libxml2 would do no better. */
static bool give_up_document(loader *self, mux_str text) {
    mux_xml_scanner *scanner = self->scanner;
    mux_error *failure = &self->series->failure;
    if (!mux_xml_check_limits(scanner, failure))
        return false;
    if (scanner->has_too_many_attributes) {
        size_t start = scanner->document_start;
        mux_fail_at(failure, MUX_ERROR_LIMIT, (mux_str){text.data + start, text.size - start},
                    (size_t)(scanner->stop - text.data) - start, 0, MUX_XML_TOO_MANY_ATTRIBUTES);
        mux_position_shift(position_at(self, self->series->used), failure);
    }
    mux_xml_drop_document(scanner);
    return !failure->code;
}

static void accept(loader *self, size_t text_end, size_t size) {
    mux_tree_close(self->scanner->builder, text_end);
    self->series->last_start = self->series->used;
    self->series->used += size;
}

/* The document's size in the input if the scan stopped at the start of another, or else 0. `stored`
 * is the input that `text` was made from. */
static size_t stored_end(const loader *self, mux_str text, mux_str stored) {
    const mux_xml_scanner *scanner = self->scanner;
    const char *next = self->options->is_lenient ? mux_xml_past_document(scanner) : NULL;
    if (!next)
        return 0;
    size_t size = (size_t)(next - text.data) - scanner->document_start;
    if (self->is_copying)
        size = mux_xml_stored_size(&scanner->whole_prolog.charset, (mux_str){next - size, size});
    return mux_xml_starts_document((mux_str){stored.data + size, stored.size - size}) ? size : 0;
}

static bool is_complete(const mux_xml_series *series) {
    return series->ends_input || series->precedes_document;
}

static bool scan_in_place(loader *self) {
    mux_xml_series *series = self->series;
    mux_xml_scanner *scanner = self->scanner;
    size_t first = series->used;
    scanner->chain_end = self->options->is_lenient ? series->enough : 0;
    bool is_whole = scan(self, series->bytes, first, &scanner->whole_prolog);
    if (scanner->document_start > first)
        series->last_start = first;
    series->used = scanner->document_start;
    size_t size = !is_whole             ? stored_end(self, series->bytes, rest_of(self))
                  : is_complete(series) ? rest_of(self).size
                                        : 0;
    warn_of_prefix(self, series->bytes, series->used + size);
    if (size)
        accept(self, series->used + size, size);
    else
        give_up_document(self, series->bytes);
    return series->used > first;
}

/* Readies the copy for the next document, and returns where that will start in it. */
static size_t start_copy(loader *self) {
    mux_buffer *copy = &self->storage->rewritten;
    if (!self->is_copying) {
        copy->size = 0;
        copy->failed = false;
        mux_buffer_append(copy, self->series->bytes.data, self->series->used);
    }
    self->is_copying = true;
    mux_xml_line_mark mark = {copy->size, extent_at(self, self->series->used).line};
    copy->failed |= !MUX_PUSH(self->scanner->source.marks, mark);
    return copy->size;
}

/* Scans a UTF-8 copy of `bytes`, which stand for the next `size` bytes of the input. If they are
 * the input itself, they may hold further documents, which are left for later. */
static bool scan_copy(loader *self, mux_str bytes, size_t size) {
    mux_buffer *copy = &self->storage->rewritten;
    const mux_xml_prolog *prolog = &self->scanner->whole_prolog;
    size_t start = start_copy(self);
    mux_buffer_append(copy, bytes.data, bytes.size);
    mux_xml_transcode(&prolog->charset, copy, start);
    if (copy->failed)
        return mux_fail_memory(&self->series->failure);
    mux_str text = mux_buffer_str(copy);
    if (!scan(self, text, start, prolog)) {
        size = bytes.data == rest_of(self).data ? stored_end(self, text, bytes) : 0;
        copy->size = size ? (size_t)(mux_xml_past_document(self->scanner) - text.data) : start;
    }
    warn_of_prefix(self, text, copy->size);
    if (size)
        accept(self, copy->size, size);
    else
        give_up_document(self, text);
    return size;
}

static bool scan_rewritten(loader *self, mux_str bytes, size_t size, bool has_stand_ins) {
    mux_xml_scanner *scanner = self->scanner;
    mux_error *failure = &self->series->failure;
    size_t start = start_copy(self);
    mux_xml_rewriter rewriter = {.run = {.options = self->options, .pending = bytes},
                                 .out = &self->storage->rewritten,
                                 .marks = &scanner->source.marks,
                                 .lines_before = self->series->extent.line - 1,
                                 .has_stand_ins = has_stand_ins};
    self->storage->loader = "libxml2";
    if (!mux_xml_rewrite(&rewriter, failure)) {
        mux_xml_shift_error(position_at(self, self->series->used), failure);
        return false;
    }
    mux_str text = mux_buffer_str(rewriter.out);
    if (!scan(self, text, start, NULL)) {
        mux_error refusal;
        mux_xml_fail_rewritten(scanner, text, &refusal);
        if (give_up_document(self, text))
            *failure = refusal;
        return false;
    }
    warn_of_prefix(self, text, text.size);
    accept(self, text.size, size);
    return true;
}

/* Converts an encoding that the mender does not know. A byte-order mark makes the copy UTF-8. */
static mux_str decoded(loader *self, mux_str document) {
    mux_buffer *out = &self->scanner->decoded;
    out->size = 0;
    mux_buffer_puts(out, "\uFEFF");
    if (self->scanner->whole_prolog.is_readable ||
        !mux_decode_text(document, mux_xml_declared_encoding(document), out))
        return document;
    read_prolog(self, mux_buffer_str(out));
    return mux_buffer_str(out);
}

/* `bytes` stand for the next `size` bytes of the input. */
static bool mend_and_scan(loader *self, mux_str bytes, size_t size) {
    mux_xml_scanner *scanner = self->scanner;
    mux_xml_mender *mender = &scanner->mender;
    self->prolog_text.size = 0;
    mender->prolog = &scanner->whole_prolog;
    mender->only_stand_ins = !self->options->recovers;
    mender->uses_stand_ins = false;
    mux_xml_mend(mender, bytes, true, true);
    scanner->allows_controls = true;
    if (suits_scanner(self) && !self->options->without_scanner && !mender->text.failed &&
        scan_copy(self, mux_buffer_str(&mender->text), size))
        return true;
    mender->uses_stand_ins = true;
    mux_xml_mend(mender, bytes, true, true);
    if (mender->text.failed || scanner->decoded.failed)
        return mux_fail_memory(&self->series->failure);
    return !self->series->failure.code &&
           scan_rewritten(self, mux_buffer_str(&mender->text), size, true);
}

/* Repairs are noted only on success: a document that fails may be streamed, which notes them
 * too. */
static bool scan_mended(loader *self, mux_str document) {
    mux_position start = position_at(self, self->series->used);
    mux_str bytes = decoded(self, document);
    if (!mend_and_scan(self, bytes, document.size))
        return false;
    if (self->series->notices)
        mux_xml_note_repairs(&self->scanner->mender, bytes, (mux_range){0, SIZE_MAX}, start,
                             self->series->notices);
    return true;
}

/* Finds the next document by skimming. Empty if it may go on past the bytes. */
static mux_str find_document(const loader *self) {
    mux_str rest = rest_of(self);
    if (!self->options->is_lenient)
        return rest;
    const mux_xml_prolog *prolog = &self->scanner->whole_prolog;
    mux_xml_skim skim = mux_xml_skim_for(rest);
    size_t end = prolog->doctype_end;
    end += mux_xml_skim_more(&skim, (mux_str){rest.data + end, rest.size - end});
    bool has_ended = skim.has_root && !skim.depth && end == rest.size;
    if (!skim.has_found)
        end = self->series->ends_input || (has_ended && is_complete(self->series)) ? rest.size : 0;
    return (mux_str){rest.data, end};
}

/* The lines of UTF-16 and UTF-32 can only be counted after decoding. */
static void pass_wide_document(loader *self, mux_str document) {
    mux_xml_series *series = self->series;
    if (mux_xml_start_skim(document).unit == 1 || (series->ends_input && !rest_of(self).size))
        return;
    mux_buffer *text = &self->scanner->decoded;
    text->size = 0;
    mux_decode_text(document, mux_str_of(""), text);
    mux_position_advance(&series->extent, mux_buffer_str(text));
    self->counted = series->used;
    series->has_extent = true;
}

static bool can_scan_in_place(loader *self, mux_str rest) {
    if (self->is_copying || !self->scanner->whole_prolog.charset.is_single_byte)
        return !self->is_copying;
    if (self->ascii_end < self->series->bytes.size &&
        mux_xml_reads_as_utf8(&self->scanner->whole_prolog.charset, rest))
        self->ascii_end = self->series->bytes.size;
    return self->ascii_end;
}

/* Tries the ways to load the next document, fastest first. False if none was loaded. */
static bool load_some(loader *self) {
    mux_xml_series *series = self->series;
    mux_str rest = rest_of(self);
    if (!has_same_prolog(self, rest))
        read_prolog(self, rest);
    if (self->kind == MUX_XML_UNFINISHED && !series->ends_input && !series->precedes_document)
        return false;
    bool scans = suits_scanner(self) && !self->options->without_scanner;
    bool is_in_place = scans && can_scan_in_place(self, rest);
    if (is_in_place && scan_in_place(self))
        return true;
    /* Most inputs are one document, which need not be skimmed for its end. */
    bool is_first = !series->used && series->ends_input;
    if (scans && !is_in_place && is_first && scan_copy(self, rest, rest.size))
        return true;
    mux_str document = find_document(self);
    series->failed_size = document.size;
    if (series->failure.code || (!document.size && !series->ends_input))
        return false;
    if (scans && !is_in_place && !is_first && scan_copy(self, document, document.size))
        return true;
    bool mends =
        self->options->recovers || (self->options->is_lenient && mux_xml_is_version_1_1(document));
    if (series->failure.code || !(mends ? scan_mended(self, document)
                                        : scan_rewritten(self, document, document.size, false)))
        return false;
    pass_wide_document(self, document);
    return true;
}

mux_xml_scanner *mux_xml_scan_series(mux_xml_series *series, const mux_load_options *options,
                                     mux_storage *storage) {
    mux_xml_scanner *scanner = mux_xml_begin(storage, options);
    series->used = series->last_start = 0;
    series->failure.code = MUX_OK;
    if (!scanner) {
        mux_fail_memory(&series->failure);
        return NULL;
    }
    series->extent = MUX_FIRST_POSITION;
    series->has_extent = series->wants_extent;
    mux_xml_entities_free(&scanner->whole_entities);
    scanner->source.lines_before = series->start.line - 1;
    storage->loader = "scanner";
    size_t guess = (series->bytes.size < series->enough ? series->bytes.size : series->enough) /
                   BYTES_PER_NODE;
    mux_tree_reserve(scanner->builder, guess < MOST_GUESSED_NODES ? guess : MOST_GUESSED_NODES, 1,
                     1);
    loader self = {series,
                   options,
                   storage,
                   .scanner = scanner,
                   .prolog_text = {scanner->declaration, scanner->declaration_size},
                   .kind = MUX_XML_PLAIN};
    while (load_some(&self) && !series->failure.code && series->used < series->bytes.size &&
           series->used < series->enough)
        continue;
    if (series->has_extent)
        extent_at(&self, series->used);
    series->text = self.is_copying ? mux_buffer_str(&storage->rewritten) : series->bytes;
    scanner->source.entities =
        scanner->whole_entities.texts.count ? &scanner->whole_entities : NULL;
    return scanner;
}

bool mux_xml_finish_series(mux_str text, mux_storage *storage, mux_error *error) {
    mux_xml_scanner *scanner = storage->xml.data;
    mux_xml_attach(&scanner->source, text, scanner->view, &storage->tree);
    return mux_tree_finish(scanner->builder, &storage->tree, error);
}
