#include "runtime/xml/scanner/scanner.h"

#include "runtime/support/utf8.h"
#include "runtime/xml/text/markup.h"

enum {
    MOST_KEPT_STRINGS = 1 << 16 /* a stream may keep bringing new URIs and attribute names */
};

static void free_scanner(void *data) {
    mux_xml_scanner *scanner = data;
    free(scanner->strays.items);
    mux_buffer_free(&scanner->scratch);
    mux_buffer_free(&scanner->decoded);
    mux_xml_mender_free(&scanner->mender);
    mux_xml_prolog_free(&scanner->whole_prolog);
    mux_xml_entities_free(&scanner->whole_entities);
    mux_xml_source_free(&scanner->source);
    mux_xml_names_free(&scanner->names);
    free(scanner);
}

static mux_xml_scanner *scanner_of(mux_storage *storage) {
    mux_xml_scanner *old = storage->xml.data;
    if (old && old->names.info.count > MOST_KEPT_STRINGS) {
        free_scanner(old);
        storage->xml.data = NULL;
    }
    if (!storage->xml.data) {
        storage->xml = (struct mux_loader_state){malloc(sizeof(mux_xml_scanner)), free_scanner};
        if (storage->xml.data)
            memset(storage->xml.data, 0, offsetof(mux_xml_scanner, marks));
    }
    return storage->xml.data;
}

static mux_xml_find_marks *variant_for(mux_isa isa) {
#if defined(__x86_64__)
    if (isa == MUX_ISA_AVX512 && __builtin_cpu_supports("avx512vbmi2"))
        return mux_xml_marks_avx512;
    if (isa != MUX_ISA_PORTABLE)
        return mux_xml_marks_avx2;
#endif
    (void)isa;
    return mux_xml_marks_portable;
}

uint32_t mux_xml_nameless_label(mux_tree_builder *builder, mux_kind kind) {
    return mux_tree_intern(builder, &(mux_label){kind, {"", 0}, {"", 0}, {"", 0}, false});
}

mux_xml_scanner *mux_xml_begin(mux_storage *storage, const mux_load_options *options) {
    mux_xml_scanner *scanner = scanner_of(storage);
    if (!scanner || !mux_xml_names_restart(&scanner->names, &scanner->source))
        return NULL;
    mux_xml_source_restart(&scanner->source);
    mux_tree_restart(scanner->builder = &storage->builder);
    scanner->prolog = NULL;
    scanner->document_start = scanner->chain_end = scanner->base_depth = 0;
    scanner->names.allows_undeclared = options->is_lenient;
    scanner->source.pictures_controls = options->recovers;
    scanner->allows_controls = scanner->decoded.failed = false;
    scanner->has_too_many_attributes = scanner->is_fragment = scanner->has_root =
        scanner->has_token_lists = scanner->scratch.failed = false;
    scanner->view = options->view | MUX_VIEW_BASE;
    scanner->strays.count = 0;
    scanner->find_marks = variant_for(options->isa);
    if (!scanner->has_document_label)
        scanner->document_label = mux_xml_nameless_label(scanner->builder, MUX_DOCUMENT);
    scanner->has_document_label = !scanner->builder->failure;
    if (scanner->view & MUX_VIEW_CONTENT) {
        scanner->text_label = mux_xml_nameless_label(scanner->builder, MUX_TEXT);
        scanner->comment_label = mux_xml_nameless_label(scanner->builder, MUX_COMMENT);
    }
    return scanner;
}

static const char *first_illegal_character(mux_str chunk) {
    size_t at = 0;
    uint32_t character;
    for (size_t size; (size = mux_decode_character(chunk, at, &character)); at += size)
        if (!mux_xml_is_character(character))
            break;
    return chunk.data + at;
}

static const char *chunk_end(const char *start, const char *end) {
    if (end - start <= MUX_XML_CHUNK)
        return end;
    end = start + MUX_XML_CHUNK;
    for (int back = 0; back < 3 && mux_continues_character(*end); back++)
        end--;
    return end;
}

/* Whether the next mark may be the root's start tag. It first moves on to a chained document. */
static bool is_at_root(mux_xml_scanner *scanner) {
    const char *at = scanner->chunk + scanner->marks.offsets[scanner->next_mark];
    if (scanner->chain_end && scanner->has_root)
        mux_xml_chain_document(scanner);
    return !scanner->has_root && *at == '<' &&
           mux_xml_skip_space(scanner->cursor, scanner->end) == at;
}

static mux_xml_verdict scan_marks(mux_xml_scanner *scanner) {
    for (scanner->next_mark = 0; scanner->next_mark < scanner->marks.count; scanner->next_mark++) {
        if (scanner->chunk + scanner->marks.offsets[scanner->next_mark] < scanner->cursor)
            continue;
        bool is_quick = !mux_xml_is_outside_root(scanner) || is_at_root(scanner);
        bool had_root = scanner->has_root;
        if (is_quick)
            mux_xml_scan_quickly(scanner);
        if (scanner->next_mark == scanner->marks.count)
            break;
        const char *at = scanner->chunk + scanner->marks.offsets[scanner->next_mark];
        if (!had_root && scanner->has_root && mux_xml_is_outside_root(scanner)) {
            scanner->next_mark--; /* the root was empty; look again, as a document may follow */
            continue;
        }
        mux_xml_verdict verdict =
            at < scanner->cursor ? MUX_XML_SCANNED : mux_xml_scan_mark(scanner, at);
        if (verdict != MUX_XML_SCANNED || scanner->builder->failure) {
            scanner->stop = at;
            return scanner->builder->failure ? MUX_XML_REFUSED : verdict;
        }
    }
    return MUX_XML_SCANNED;
}

mux_xml_verdict mux_xml_scan(mux_xml_scanner *scanner, mux_str text, size_t from) {
    scanner->text = text.data;
    scanner->end = text.data + text.size;
    scanner->stop = scanner->cursor = scanner->text_start = text.data + from;
    scanner->empty_text = 0;
    mux_xml_forget_undeclared(&scanner->names);
    mux_xml_names_expect(&scanner->names, text.size - from);
    for (const char *at = scanner->cursor, *next; at < scanner->end; at = next) {
        next = chunk_end(at, scanner->end);
        scanner->chunk = at;
        bool is_legal = scanner->find_marks(mux_xml_span(at, next), &scanner->marks);
        if (!is_legal) {
            next = first_illegal_character(mux_xml_span(at, next));
            scanner->find_marks(mux_xml_span(at, next), &scanner->marks);
        }
        mux_xml_verdict verdict = scan_marks(scanner);
        if (verdict != MUX_XML_SCANNED)
            return verdict;
        if (!is_legal) {
            scanner->stop = next;
            return MUX_XML_REFUSED;
        }
    }
    scanner->stop = scanner->end;
    return mux_xml_is_outside_root(scanner) &&
                   mux_xml_skip_space(scanner->cursor, scanner->end) < scanner->end
               ? MUX_XML_REFUSED
               : MUX_XML_SCANNED;
}

const char *mux_xml_past_document(const mux_xml_scanner *scanner) {
    if (scanner->builder->failure || !scanner->has_root || !mux_xml_is_outside_root(scanner))
        return NULL;
    const char *next = mux_xml_skip_space(scanner->cursor, scanner->end);
    return next <= scanner->stop ? next : NULL;
}

void mux_xml_drop_document(mux_xml_scanner *scanner) {
    mux_tree_drop_last(scanner->builder);
    mux_xml_names_rewind(&scanner->names, scanner->document_start);
    mux_xml_line_marks *marks = &scanner->source.marks;
    while (marks->count && marks->items[marks->count - 1].offset >= scanner->document_start)
        marks->count--;
}

void mux_xml_warn_of_prefix(mux_str prefix, mux_position where, mux_buffer *notices) {
    mux_error warning;
    mux_fail(&warning, MUX_OK, "the prefix %.*s is not declared; such names have no namespace",
             MUX_STR_ARG(prefix));
    warning.line = where.line;
    warning.column = where.column;
    mux_add_notice(notices, MUX_NOTICE_ODDITY, &warning);
}

bool mux_xml_check_limits(mux_xml_scanner *scanner, mux_error *error) {
    if (scanner->names.out_of_memory || scanner->scratch.failed)
        return mux_fail_memory(error);
    return mux_tree_check(scanner->builder, error);
}

bool mux_xml_fail_rewritten(const mux_xml_scanner *scanner, mux_str text, mux_error *error) {
    mux_fail(error, MUX_ERROR_DOCUMENT,
             "with entities and defaults from the DTD, this markup breaks a rule of namespaces");
    error->line = mux_xml_line_at(&scanner->source, text, (size_t)(scanner->stop - text.data),
                                  &(mux_line_cursor){0});
    error->column = 1;
    return false;
}
