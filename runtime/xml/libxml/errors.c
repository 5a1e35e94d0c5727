/* Decides which of libxml2's errors count, and turns the first into a message for the user. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "runtime/xml/libxml/parser.h"
#include "runtime/xml/text/markup.h"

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

void mux_libxml_note_error(mux_libxml_guard *guard, const xmlError *error) {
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

void mux_libxml_check_end(mux_libxml *run) {
    const xmlParserCtxt *parser = run->parser;
    look_for_bad_ascii(run);
    if (*run->bad_byte)
        fail_at_bad_byte(run);
    else if (!parser->wellFormed)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT, "the document is not well formed");
    else if (parser->input && parser->input->cur < parser->input->end)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT, "a NUL byte follows the document");
}
