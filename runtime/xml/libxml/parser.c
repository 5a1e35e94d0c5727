#include "runtime/xml/libxml/parser.h"

#include <inttypes.h>
#include <libxml/SAX2.h>
#include <libxml/catalog.h>
#include <libxml/parserInternals.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>

#include "runtime/bytes/decoder.h"
#include "runtime/xml/text/markup.h"

/* libxml2 calls for input once, and then assumes that it has this many characters. */
enum {
    LOOKAHEAD = 250
};

uint64_t mux_libxml_line(mux_libxml *run) {
    /* libxml2 counts in an int, which may wrap. */
    if (run->document)
        run->line += (uint32_t)run->document->line - (uint32_t)run->line;
    return run->line;
}

void mux_libxml_fail(mux_libxml *run, mux_code code, const char *format, ...) {
    if (run->error.code)
        return;
    char message[2 * sizeof run->error.message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    size_t size = strlen(message);
    while (size && message[size - 1] == '\n')
        message[--size] = '\0';
    for (char *at = message; (at = strchr(at, '\n'));)
        *at = ' ';
    mux_fail(&run->error, code, "%s", message);
    if (code != MUX_ERROR_MEMORY && run->document) {
        run->error.line = mux_libxml_line(run);
        run->error.column = (uint32_t)run->document->col;
    }
}

/* A fault in another file starts "in FILE, line N", and that line is not the document's. */
static const char *start_line_in(const char *message) {
    const char *words = strncmp(message, "in ", 3) == 0 ? NULL : strstr(message, " line ");
    return words && strspn(words + strlen(" line "), "0123456789") ? words : NULL;
}

uint64_t mux_xml_start_line(const mux_error *error) {
    const char *words = start_line_in(error->message);
    return words ? strtoull(words + strlen(" line "), NULL, 10) : 0;
}

void mux_xml_set_start_line(mux_error *error, uint64_t line) {
    const char *words = start_line_in(error->message);
    if (!words)
        return;
    const char *digits = words + strlen(" line "), *rest = digits + strspn(digits, "0123456789");
    mux_error reworded;
    mux_fail(&reworded, error->code, "%.*s%.0" PRIu64 "%s",
             (int)((line ? digits : words) - error->message), error->message, line, rest);
    memcpy(error->message, reworded.message, sizeof error->message);
}

void mux_xml_shift_error(mux_position start, mux_error *error) {
    mux_position_shift(start, error);
    mux_xml_set_start_line(error, mux_xml_start_line(error) + start.line - 1);
}

void mux_xml_advise_recovery(const mux_load_options *options, const char *what, mux_error *error) {
    if (options->recovers || !(options->advises_flags || options->is_lenient) ||
        error->code != MUX_ERROR_DOCUMENT || strstr(error->message, "recover "))
        return;
    mux_error advised;
    mux_fail(&advised, error->code, "%s; %s %s", error->message,
             options->advises_flags ? "--recover" : "mux_options_set_recover", what);
    memcpy(error->message, advised.message, sizeof error->message);
}

bool mux_libxml_expand(mux_libxml *run, size_t bytes) {
    run->bytes_expanded += bytes;
    if (run->bytes_expanded > MUX_XML_FREE_EXPANSION + MUX_XML_EXPANSION_FACTOR * run->bytes_read)
        mux_libxml_fail(run, MUX_ERROR_LIMIT,
                        "entities and defaults expand past the limit of %d MiB plus %d times the "
                        "document's size",
                        MUX_XML_FREE_EXPANSION >> 20, MUX_XML_EXPANSION_FACTOR);
    return !run->error.code;
}

/* Undeclared entities count as harmless here, since entities.c has already dealt with them. */
static bool is_harmless(const xmlError *error) {
    if (error->domain == XML_FROM_IO || error->code == XML_ERR_NO_MEMORY)
        return error->code == XML_IO_ENCODER; /* which follows a better report */
    return error->level == XML_ERR_WARNING || error->domain == XML_FROM_VALID ||
           error->domain == XML_FROM_DTD || error->domain == XML_FROM_CATALOG ||
           error->code == XML_WAR_NS_URI ||
           (error->level == XML_ERR_ERROR && error->domain != XML_FROM_NAMESPACE);
}

/* Before 2.13, libxml2's own converter from ASCII stops silently at a bad byte. */
static void look_for_bad_ascii(mux_libxml *run) {
#if LIBXML_VERSION < 21300
    const xmlParserInputBuffer *buffer = run->document ? run->document->buf : NULL;
    if (buffer && buffer->encoder && buffer->raw && strstr(buffer->encoder->name, "ASCII") &&
        xmlBufUse(buffer->raw) && *xmlBufContent(buffer->raw) > 0x7F)
        (void)snprintf(run->bad_byte, sizeof run->bad_byte, "0x%02X", *xmlBufContent(buffer->raw));
#else
    (void)run;
#endif
}

static void fail_at_bad_byte(mux_libxml *run) {
    if (run->error.code)
        return;
    mux_libxml_fail(run, MUX_ERROR_DOCUMENT, "byte %s is not valid in the document's encoding",
                    run->bad_byte);
    mux_xml_advise_recovery(run->options, "reads past this", &run->error);
}

/* The position stays that of the document, so a fault in another file says where it is. */
static void fail_in_words_of(mux_libxml *run, const xmlError *error) {
    bool is_io = error->domain == XML_FROM_IO && error->code != XML_ERR_INVALID_ENCODING;
    mux_code code = is_io ? MUX_ERROR_IO : MUX_ERROR_DOCUMENT;
    if (error->file && run->document && run->document->filename &&
        strcmp(error->file, run->document->filename) != 0)
        mux_libxml_fail(run, code, "in %s, line %d: %s", error->file, error->line, error->message);
    else
        mux_libxml_fail(run, code, "%s", error->message);
}

/* Errors for what the scanner accepts beyond the standard, which must not hide the real one. */
static bool is_tolerated(const mux_libxml *run, const xmlError *error) {
    if (error->code == XML_NS_ERR_UNDEFINED_NAMESPACE)
        return run->options->is_lenient && error->str1 && strcmp(error->str1, "xmlns") != 0;
    return run->prolog && (run->prolog->allows_controls || run->options->recovers) &&
           error->code == XML_ERR_INVALID_CHAR && error->message &&
           strstr(error->message, "CharRef") && error->int1 > 0 && error->int1 < ' ';
}

static bool is_mendable(const mux_libxml *run, const xmlError *error) {
    switch (error->code) {
    case XML_ERR_INVALID_CHAR:
    case XML_ERR_INVALID_CHARREF:
    case XML_ERR_INVALID_DEC_CHARREF:
    case XML_ERR_INVALID_HEX_CHARREF:
    case XML_ERR_INVALID_ENCODING:
    case XML_ERR_ENTITYREF_SEMICOL_MISSING:
    case XML_ERR_MISPLACED_CDATA_END:
        return true;
    case XML_ERR_CDATA_NOT_FINISHED:
    case XML_ERR_PI_NOT_FINISHED:
        return run->parser && run->parser->input->cur < run->parser->input->end;
    default:
        return (run->parser && run->parser->inSubset) ||
               strstr(error->message, "EntityRef: no name") ||
               strstr(error->message, "invalid character in attribute");
    }
}

static void note_error(mux_libxml_guard *guard, const xmlError *error) {
    mux_libxml *run = (mux_libxml *)((char *)guard - offsetof(mux_libxml, guard));
    const xmlParserInput *input = run->parser ? run->parser->input : NULL;
    run->has_bad_uri |= error->code == XML_ERR_INVALID_URI || error->code == XML_ERR_URI_FRAGMENT;
    if (is_harmless(error) || is_tolerated(run, error) || run->error.code)
        return;
    look_for_bad_ascii(run);
    if (error->code == XML_ERR_NO_MEMORY || !error->message)
        mux_libxml_fail(run, MUX_ERROR_MEMORY, "out of memory");
    else if (error->code == XML_I18N_CONV_FAILED)
        (void)snprintf(run->bad_byte, sizeof run->bad_byte, "%.4s",
                       error->str1 ? error->str1 : "?");
    else if (*run->bad_byte && input && input->end - input->cur < (ptrdiff_t)MUX_XML_CDATA_OPEN)
        fail_at_bad_byte(run);
    else if (strstr(error->message, "amplification"))
        mux_libxml_fail(run, MUX_ERROR_LIMIT, "entities expand past the limit of this libxml2");
    else if (error->code == XML_ERR_ENTITY_LOOP || strstr(error->message, "entity nesting depth"))
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT,
                        "entities refer to each other in a loop, or more than %d deep",
                        MUX_XML_ENTITY_DEPTH);
    else if (strstr(error->message, "too deep, use XML_PARSE_HUGE")) /* which is in use */
        mux_libxml_fail(run, MUX_ERROR_LIMIT, "a content model nests more than 2048 deep");
    else if (strstr(error->message, "Excessive depth"))
        mux_libxml_fail(run, MUX_ERROR_LIMIT,
                        "elements nest more than %d deep, which this libxml2 does not read",
                        MUX_XML_ELEMENT_DEPTH);
    else
        fail_in_words_of(run, error);
    if (run->error.code && error->message && is_mendable(run, error))
        mux_xml_advise_recovery(run->options, "reads past this", &run->error);
}

static void pass_over(mux_libxml *run, size_t size) {
    run->pending = (mux_str){run->pending.data + size, run->pending.size - size};
    run->bytes_read += size;
}

/* libxml2 rejects blanks before an XML declaration. Skips them, and returns the position after. */
static mux_position pass_over_blanks(mux_libxml *run, size_t mark) {
    const mux_xml_skim *units = &run->encoding;
    mux_position start = MUX_FIRST_POSITION;
    size_t at = mark;
    for (char byte; mux_xml_is_space(byte = mux_xml_ascii_at(units, run->pending, at));
         at += units->unit)
        mux_position_advance(&start, (mux_str){&byte, 1});
    if (at == mark || !mux_xml_has_word(units, run->pending, at, "<?xml"))
        return MUX_FIRST_POSITION;
    pass_over(run, at);
    return start;
}

/* True if libxml2 must ignore the encoding that the declaration names. */
static bool detect_unit(mux_libxml *run, mux_position *start) {
    size_t mark;
    mux_detect_encoding(run->pending, &mark);
    run->encoding = mux_xml_start_skim(run->pending);
    *start = run->options->is_lenient ? pass_over_blanks(run, mark) : MUX_FIRST_POSITION;
    /* libxml2 does not know UTF-32's byte-order mark, and is told the encoding instead. */
    if (run->encoding.unit == 4 && !run->bytes_read)
        pass_over(run, mark);
    if (!mark && !run->prolog)
        mux_xml_charset_named(mux_xml_declared_encoding(run->pending), &run->charset);
    return mark || (run->options->is_lenient && mux_xml_is_mislabelled(run->pending));
}

/* libxml2 miscounts lines that end in CR, so it is given LF alone. Returns the new size. */
static size_t normalise_line_ends(mux_libxml *run, char *bytes, size_t size) {
    if (!run->after_return && !memchr(bytes, '\r', size))
        return size;
    size_t kept = 0, at = 0, unit = run->encoding.unit;
    for (; at + unit <= size; at += unit) {
        char ascii = mux_xml_ascii_at(&run->encoding, (mux_str){bytes, size}, at);
        bool dropped = run->after_return && ascii == '\n';
        run->after_return = ascii == '\r';
        if (run->after_return)
            bytes[at + run->encoding.low_byte] = '\n';
        for (size_t byte = 0; !dropped && byte < unit; byte++)
            bytes[kept++] = bytes[at + byte];
    }
    while (at < size)
        bytes[kept++] = bytes[at++];
    return kept;
}

static size_t take_bytes(mux_libxml *run, char *to, size_t wanted) {
    size_t size = 0;
    while (size < wanted && !run->error.code) {
        if (!run->pending.size) {
            if (!run->pull || (size && size % run->encoding.unit == 0))
                break;
            if (!run->pull(run->pull_context, &run->pending, &run->error) || !run->pending.size)
                run->pull = NULL;
            continue;
        }
        size_t part = wanted - size < run->pending.size ? wanted - size : run->pending.size;
        memcpy(to + size, run->pending.data, part);
        pass_over(run, part);
        size += part;
    }
    return size;
}

/* Before 2.12, libxml2 is quadratic in a tag's attributes, so the limit is checked while it
 * reads. */
static bool has_too_many_attributes(mux_libxml *run) {
#if LIBXML_VERSION >= 21200
    (void)run;
    return false;
#else
    const xmlParserCtxt *parser = run->parser;
    if (parser->nameNr != run->depth || parser->nsNr < run->outer_namespaces) {
        run->depth = parser->nameNr;
        run->outer_namespaces = parser->nsNr;
    }
    /* An attribute has five slots in an array that doubles, and a declaration has two. */
    return parser->maxatts / 10 > MUX_XML_MAX_ATTRIBUTES + 8 ||
           (parser->nsNr - run->outer_namespaces) / 2 > MUX_XML_MAX_ATTRIBUTES;
#endif
}

/* Versions of libxml2 differ in which bytes they accept, and in where they report an invalid one.
 * So in the encodings that the scanner knows, the input is cut off at such a byte. */
static size_t end_at_bad_byte(mux_libxml *run, mux_str bytes, bool is_first) {
    if (is_first && !run->prolog && !run->charset.is_single_byte)
        mux_xml_charset_named(mux_xml_declared_encoding(bytes), &run->charset);
    size_t size = mux_xml_count_characters(&run->charset, bytes);
    if (size < bytes.size) {
        (void)snprintf(run->bad_byte, sizeof run->bad_byte, "0x%02X",
                       (unsigned char)bytes.data[size]);
        run->pending.size = 0;
        run->pull = NULL;
    }
    return size;
}

static int read_input(void *context, char *to, int room) {
    mux_libxml *run = context;
    if (run->parser && has_too_many_attributes(run))
        mux_libxml_fail(run, MUX_ERROR_LIMIT, MUX_XML_TOO_MANY_ATTRIBUTES);
    bool is_first = !run->bytes_read;
    size_t size = 0, unit = run->encoding.unit, wanted = (size_t)room / unit * unit;
    for (size_t part; size < wanted && size < LOOKAHEAD * unit &&
                      (part = take_bytes(run, to + size, wanted - size));)
        size += normalise_line_ends(run, to + size, part);
    return (int)end_at_bad_byte(run, (mux_str){to, size}, is_first);
}

/* An instruction in the prolog can name a catalog, which libxml2 would fetch from anywhere. */
static void start_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                          const xmlChar *system_id) {
    xmlParserCtxt *parser = context;
#if LIBXML_VERSION >= 21400
    xmlCatalogFreeLocal(xmlCtxtGetCatalogs(parser));
    xmlCtxtSetCatalogs(parser, NULL);
#else
    xmlCatalogFreeLocal(parser->catalogs);
    parser->catalogs = NULL;
#endif
    xmlSAX2InternalSubset(parser, name, public_id, system_id);
}

/* The document's own declaration has been read. External files must get the encodings they name. */
static void start_document(void *context) {
    xmlParserCtxt *parser = context;
#if LIBXML_VERSION >= 21400
    xmlCtxtSetOptions(parser, xmlCtxtGetOptions(parser) & ~XML_PARSE_IGNORE_ENC);
#else
    parser->options &= ~XML_PARSE_IGNORE_ENC;
#endif
    xmlSAX2StartDocument(parser);
}

static void parse(mux_libxml *run, xmlSAXHandler *handlers) {
    mux_position start;
    bool knows_encoding = detect_unit(run, &start) || run->prolog || run->encoding.unit == 4;
    xmlParserCtxt *parser =
        xmlCreateIOParserCtxt(handlers, NULL, read_input, NULL, run, XML_CHAR_ENCODING_NONE);
    if (!parser) {
        mux_libxml_fail(run, MUX_ERROR_MEMORY, "out of memory");
        return;
    }
    run->parser = parser;
    run->document = parser->input;
    parser->_private = run;
    xmlCtxtUseOptions(parser, XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_HUGE |
                                  (run->options->load_dtd ? XML_PARSE_DTDLOAD : 0) |
                                  (knows_encoding ? XML_PARSE_IGNORE_ENC : 0));
    mux_libxml_lift_own_limit(parser);
    if (run->encoding.unit == 4)
        xmlSwitchToEncoding(
            parser, xmlFindCharEncodingHandler(run->encoding.low_byte ? "UTF-32BE" : "UTF-32LE"));
    const char *path = run->options->path ? run->options->path : "./-";
    parser->input->filename = (char *)mux_libxml_name_of(path);
    parser->input->line = (int)start.line;
    parser->input->col = (int)start.column;
    xmlParseDocument(parser);
    run->end = (mux_position){.line = mux_libxml_line(run), .column = (uint32_t)run->document->col};
    look_for_bad_ascii(run);
    if (*run->bad_byte)
        fail_at_bad_byte(run);
    else if (!parser->wellFormed)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT, "the document is not well formed");
    else if (parser->input && parser->input->cur < parser->input->end)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT, "a NUL byte follows the document");
    run->parser = NULL;
    run->document = NULL;
    xmlFreeDoc(parser->myDoc);
    xmlFreeParserCtxt(parser);
}

bool mux_libxml_parse(mux_libxml *run, const xmlSAXHandler *content, mux_error *error) {
    xmlSAXHandler handlers = *content;
    handlers.initialized = XML_SAX2_MAGIC;
    handlers.startDocument = start_document;
    handlers.internalSubset = start_doctype;
    handlers.externalSubset = run->options->load_dtd ? xmlSAX2ExternalSubset : NULL;
    mux_libxml_handle_entities(&handlers);

    run->guard = (mux_libxml_guard){.on_error = note_error,
                                    .reads_files = run->options->load_dtd,
                                    .files = run->options->externals};
    mux_libxml_guard_begin(&run->guard);
    unsigned char bad_byte =
        run->prolog ? mux_xml_stop_at_bad_byte(&run->prolog->charset, &run->pending) : 0;
    if (bad_byte)
        (void)snprintf(run->bad_byte, sizeof run->bad_byte, "0x%02X", bad_byte);
    parse(run, &handlers);
    mux_libxml_guard_end(&run->guard);
    if (run->error.code && error)
        *error = run->error;
    return !run->error.code;
}
