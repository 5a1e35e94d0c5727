#include "runtime/xml/libxml/parser.h"

#include <libxml/SAX2.h>
#include <libxml/catalog.h>
#include <libxml/parserInternals.h>
#include <libxml/uri.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

#include "runtime/xml/text/markup.h"

#if LIBXML_VERSION >= 21200
typedef const xmlError reported_error;
#else
typedef xmlError reported_error;
#endif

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

void mux_libxml_refuse_attributes(mux_libxml *run) {
    mux_libxml_fail(run, MUX_ERROR_LIMIT, MUX_XML_CROWDED_TAG);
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

static bool is_harmless(const xmlError *error) {
    if (error->domain == XML_FROM_IO)
        return error->code != XML_IO_LOAD_ERROR && error->code != XML_IO_NETWORK_ATTEMPT;
    return error->level == XML_ERR_WARNING || error->domain == XML_FROM_VALID ||
           error->domain == XML_FROM_DTD || error->domain == XML_FROM_CATALOG ||
           error->code == XML_WAR_NS_URI ||
           (error->level == XML_ERR_ERROR && error->domain != XML_FROM_NAMESPACE &&
            error->code != XML_WAR_UNDECLARED_ENTITY && error->code != XML_ERR_NO_MEMORY);
}

/* libxml2's own converter from ASCII stops at a bad byte without a word. */
static void look_for_bad_ascii(mux_libxml *run) {
    const xmlParserInputBuffer *buffer = run->document ? run->document->buf : NULL;
    if (buffer && buffer->encoder && buffer->raw && strstr(buffer->encoder->name, "ASCII") &&
        xmlBufUse(buffer->raw) && *xmlBufContent(buffer->raw) > 0x7F)
        (void)snprintf(run->bad_byte, sizeof run->bad_byte, "0x%02X", *xmlBufContent(buffer->raw));
}

static void fail_at_bad_byte(mux_libxml *run) {
    mux_libxml_fail(run, MUX_ERROR_DOCUMENT, "byte %s is not valid in the document's encoding",
                    run->bad_byte);
}

/* The position stays that of the document, so a fault in another file says where it is. */
static void fail_in_words_of(mux_libxml *run, const xmlError *error) {
    mux_code code = error->domain == XML_FROM_IO ? MUX_ERROR_IO : MUX_ERROR_DOCUMENT;
    if (error->file && run->document && run->document->filename &&
        strcmp(error->file, run->document->filename) != 0)
        mux_libxml_fail(run, code, "in %s, line %d: %s", error->file, error->line, error->message);
    else
        mux_libxml_fail(run, code, "%s", error->message);
}

static void note_error(void *context, reported_error *error) {
    mux_libxml *run = context;
    const xmlParserInput *input = run->parser ? run->parser->input : NULL;
    bool undeclared =
        error->code == XML_ERR_UNDECLARED_ENTITY || error->code == XML_WAR_UNDECLARED_ENTITY;
    if (is_harmless(error))
        return;
    look_for_bad_ascii(run);
    if (error->code == XML_ERR_NO_MEMORY || !error->message)
        mux_libxml_fail(run, MUX_ERROR_MEMORY, "out of memory");
    else if (error->code == XML_I18N_CONV_FAILED)
        (void)snprintf(run->bad_byte, sizeof run->bad_byte, "%.4s",
                       error->str1 ? error->str1 : "?");
    else if (*run->bad_byte && input && input->end - input->cur < (ptrdiff_t)MUX_XML_CDATA_OPEN)
        fail_at_bad_byte(run);
    else if (undeclared && !run->options->load_dtd && error->str1)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT,
                        "entity '%s' is not declared; if an external DTD declares it, use "
                        "--load-dtd",
                        error->str1);
    else if (error->code == XML_ERR_ENTITY_LOOP)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT,
                        "entities refer to each other in a loop, or more than 512 deep");
    else if (strstr(error->message, "too deep, use XML_PARSE_HUGE")) /* which is in use */
        mux_libxml_fail(run, MUX_ERROR_LIMIT, "a content model nests more than 2048 deep");
    else if (error->code == XML_IO_NETWORK_ATTEMPT && error->str1)
        mux_libxml_fail(run, MUX_ERROR_IO,
                        "--load-dtd reads local files only, and the XML catalog has no copy of %s",
                        error->str1);
    else
        fail_in_words_of(run, error);
}

static void ignore_message(void *context, const char *format, ...) {
    (void)context;
    (void)format;
}

static bool charge(xmlParserCtxt *parser, const xmlEntity *entity) {
    if (mux_libxml_expand(mux_libxml_of(parser),
                          entity ? MUX_XML_REFERENCE_COST + (size_t)entity->length : 0))
        return true;
    parser->wellFormed = 0;
    parser->disableSAX = 1;
    return false;
}

static xmlEntity *harmless_entity(void) {
    return xmlGetPredefinedEntity((const xmlChar *)"gt");
}

static xmlEntity *get_entity(void *context, const xmlChar *name) {
    xmlParserCtxt *parser = context;
    mux_libxml *run = mux_libxml_of(parser);
    if (run->prolog && !parser->inSubset &&
        mux_xml_entity_text(&run->prolog->entities, mux_str_of((const char *)name)))
        return harmless_entity();
    const xmlEntity *declared = xmlGetDocEntity(parser->myDoc, name);
    if (declared && declared->etype == XML_EXTERNAL_GENERAL_PARSED_ENTITY && !parser->inSubset &&
        !run->options->load_dtd)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT,
                        "entity '%s' is in another file; use --load-dtd to read it", name);
    xmlEntity *entity = run->error.code ? NULL : xmlSAX2GetEntity(parser, name);
    if (entity && entity->etype == XML_EXTERNAL_GENERAL_PARSED_ENTITY && !parser->inSubset) {
        run->is_rereading = entity->_private || (run->is_rereading && parser != run->parser);
        entity->_private = run;
    }
    if (charge(parser, entity))
        return entity;
    /* Given NULL within a value, libxml2 would look the entity up by itself. */
    bool is_in_value = parser->instate == XML_PARSER_ATTRIBUTE_VALUE;
    return is_in_value ? harmless_entity() : NULL;
}

static xmlEntity *get_parameter_entity(void *context, const xmlChar *name) {
    xmlEntity *entity = xmlSAX2GetParameterEntity(context, name);
    return charge(context, entity) ? entity : NULL;
}

/* Like the external subset, an external parameter entity is passed over unless asked for. */
static void declare_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                           const xmlChar *system_id, xmlChar *content) {
    xmlChar nothing[] = "";
    if (type == XML_EXTERNAL_PARAMETER_ENTITY && !mux_libxml_of(context)->options->load_dtd)
        xmlSAX2EntityDecl(context, name, XML_INTERNAL_PARAMETER_ENTITY, NULL, NULL, nothing);
    else
        xmlSAX2EntityDecl(context, name, type, public_id, system_id, content);
}

static void detect_unit(mux_libxml *run) {
    int size = run->pending.size < 4 ? (int)run->pending.size : 4;
    xmlCharEncoding encoding = xmlDetectCharEncoding((const xmlChar *)run->pending.data, size);
    bool is_16 = encoding == XML_CHAR_ENCODING_UTF16LE || encoding == XML_CHAR_ENCODING_UTF16BE;
    bool is_32 = encoding == XML_CHAR_ENCODING_UCS4LE || encoding == XML_CHAR_ENCODING_UCS4BE;
    bool is_big = encoding == XML_CHAR_ENCODING_UTF16BE || encoding == XML_CHAR_ENCODING_UCS4BE;
    run->unit = is_16 ? 2 : is_32 ? 4 : 1;
    run->low_byte = is_big ? run->unit - 1 : 0;
}

static bool unit_is(const mux_libxml *run, const char *unit, char ascii) {
    for (unsigned at = 0; at < run->unit; at++)
        if (unit[at] != (at == run->low_byte ? ascii : 0))
            return false;
    return true;
}

/* libxml2 miscounts lines that end in CR, so it is given LF alone. Returns the new size. */
static size_t normalise_line_ends(mux_libxml *run, char *bytes, size_t size) {
    if (!run->after_return && !memchr(bytes, '\r', size))
        return size;
    size_t kept = 0, at = 0;
    for (; at + run->unit <= size; at += run->unit) {
        bool dropped = run->after_return && unit_is(run, bytes + at, '\n');
        run->after_return = unit_is(run, bytes + at, '\r');
        if (run->after_return)
            bytes[at + run->low_byte] = '\n';
        for (unsigned byte = 0; !dropped && byte < run->unit; byte++)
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
            if (!run->pull || (size && size % run->unit == 0))
                break;
            if (!run->pull(run->pull_context, &run->pending, &run->error) || !run->pending.size)
                run->pull = NULL;
            continue;
        }
        size_t part = wanted - size < run->pending.size ? wanted - size : run->pending.size;
        memcpy(to + size, run->pending.data, part);
        run->pending = (mux_str){run->pending.data + part, run->pending.size - part};
        size += part;
    }
    run->bytes_read += size;
    return size;
}

/* libxml2 compares a tag's attributes each with each, so too many are refused as they are read. */
static bool is_in_crowded_tag(mux_libxml *run) {
    const xmlParserCtxt *parser = run->parser;
    if (parser->nameNr != run->depth || parser->nsNr < run->outer_namespaces) {
        run->depth = parser->nameNr;
        run->outer_namespaces = parser->nsNr;
    }
    /* An attribute has five slots in an array that doubles, and a declaration has two. */
    return parser->maxatts / 10 > MUX_XML_MAX_ATTRIBUTES + 8 ||
           (parser->nsNr - run->outer_namespaces) / 2 > MUX_XML_MAX_ATTRIBUTES;
}

static int read_input(void *context, char *to, int room) {
    mux_libxml *run = context;
    if (run->parser && is_in_crowded_tag(run))
        mux_libxml_refuse_attributes(run);
    /* libxml2 reads once and then looks INPUT_CHUNK characters ahead, whatever it was given. */
    size_t size = 0, wanted = (size_t)room / run->unit * run->unit;
    for (size_t part; size < wanted && size < (size_t)INPUT_CHUNK * run->unit &&
                      (part = take_bytes(run, to + size, wanted - size));)
        size += normalise_line_ends(run, to + size, part);
    return (int)size;
}

/* An instruction in the prolog can name a catalog, which libxml2 would fetch from anywhere. */
static void start_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                          const xmlChar *system_id) {
    xmlParserCtxt *parser = context;
    xmlCatalogFreeLocal(parser->catalogs);
    parser->catalogs = NULL;
    xmlSAX2InternalSubset(parser, name, public_id, system_id);
}

static void parse(mux_libxml *run, xmlSAXHandler *handlers) {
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
                                  (run->prolog ? XML_PARSE_IGNORE_ENC : 0));
    const char *path = run->options->path ? run->options->path : "./-";
    parser->input->filename = (char *)xmlURIEscapeStr((const xmlChar *)path, (const xmlChar *)"/");
    xmlParseDocument(parser);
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

/* Neither is safe against itself: two threads that both start the catalog swap its lock. */
static void start_libxml2(void) {
    xmlInitParser();
    xmlInitializeCatalog();
}

bool mux_libxml_parse(mux_libxml *run, const xmlSAXHandler *content, mux_error *error) {
    xmlSAXHandler handlers = *content;
    handlers.initialized = XML_SAX2_MAGIC;
    handlers.startDocument = xmlSAX2StartDocument;
    handlers.internalSubset = start_doctype;
    handlers.externalSubset = run->options->load_dtd ? xmlSAX2ExternalSubset : NULL;
    handlers.resolveEntity = xmlSAX2ResolveEntity;
    handlers.entityDecl = declare_entity;
    handlers.notationDecl = xmlSAX2NotationDecl;
    handlers.unparsedEntityDecl = xmlSAX2UnparsedEntityDecl;
    handlers.getEntity = get_entity;
    handlers.getParameterEntity = get_parameter_entity;

    static pthread_once_t started = PTHREAD_ONCE_INIT;
    pthread_once(&started, start_libxml2);

    /* Errors of encodings and files reach no parser's handler, only these: they belong to the
     * thread, and are put back. */
    xmlStructuredErrorFunc structured = xmlStructuredError;
    xmlGenericErrorFunc generic = xmlGenericError;
    void *structured_context = xmlStructuredErrorContext, *generic_context = xmlGenericErrorContext;
    xmlSetStructuredErrorFunc(run, note_error);
    xmlSetGenericErrorFunc(NULL, ignore_message);
    unsigned char bad_byte =
        run->prolog ? mux_xml_stop_at_bad_byte(&run->prolog->charset, &run->pending) : 0;
    if (bad_byte)
        (void)snprintf(run->bad_byte, sizeof run->bad_byte, "0x%02X", bad_byte);
    detect_unit(run);
    parse(run, &handlers);
    xmlResetLastError();
    xmlSetStructuredErrorFunc(structured_context, structured);
    xmlSetGenericErrorFunc(generic_context, generic);
    if (run->error.code && error)
        *error = run->error;
    return !run->error.code;
}
