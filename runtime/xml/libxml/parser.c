#include "runtime/xml/libxml/parser.h"

#include <libxml/SAX2.h>
#include <libxml/catalog.h>
#include <libxml/parserInternals.h>
#include <stdio.h>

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

bool mux_libxml_expand(mux_libxml *run, size_t bytes) {
    run->bytes_expanded += bytes;
    if (run->bytes_expanded > MUX_XML_FREE_EXPANSION + MUX_XML_EXPANSION_FACTOR * run->bytes_read)
        mux_libxml_fail(run, MUX_ERROR_LIMIT,
                        "entities and defaults expand past the limit of %d MiB plus %d times the "
                        "document's size",
                        MUX_XML_FREE_EXPANSION >> 20, MUX_XML_EXPANSION_FACTOR);
    return !run->error.code;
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
    for (char byte; mux_is_blank(byte = mux_xml_ascii_at(units, run->pending, at));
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
        char ascii = bytes[at];
        if (unit > 1)
            ascii = mux_xml_ascii_at(&run->encoding, (mux_str){bytes, size}, at);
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
    mux_libxml_check_end(run);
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

    run->guard = (mux_libxml_guard){.on_error = mux_libxml_note_error,
                                    .reads_files = run->options->load_dtd,
                                    .files = run->options->externals};
    mux_libxml_guard_begin(&run->guard);
    unsigned char bad_byte =
        run->prolog ? mux_xml_stop_at_bad_byte(&run->prolog->charset, &run->pending) : 0;
    if (bad_byte)
        (void)snprintf(run->bad_byte, sizeof run->bad_byte, "0x%02X", bad_byte);
    parse(run, &handlers);
    mux_libxml_guard_end(&run->guard);
    return !run->error.code || mux_pass_on(&run->error, error);
}
