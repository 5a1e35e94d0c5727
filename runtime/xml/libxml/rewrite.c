#include "runtime/xml/libxml/rewrite.h"

#include "runtime/support/utf8.h"
#include "runtime/xml/libxml/mend.h"
#include "runtime/xml/text/markup.h"

typedef mux_xml_rewriter rewriter;

/* NULL if the event is to be ignored. */
static rewriter *begin_event(void *parser) {
    mux_libxml *run = mux_libxml_of(parser);
    rewriter *to = run->user;
    run->is_rereading_entity &= mux_libxml_is_in_entity(parser);
    to->event_start = to->out->size;
    return run->error.code || ((xmlParserCtxt *)parser)->inSubset ? NULL : to;
}

static mux_str str_of(const xmlChar *text) {
    return mux_str_of(text ? (const char *)text : "");
}

static void put(rewriter *to, const xmlChar *text) {
    mux_buffer_puts(to->out, (const char *)text);
}

static void put_name(rewriter *to, const xmlChar *prefix, const xmlChar *local) {
    if (prefix) {
        put(to, prefix);
        mux_buffer_put(to->out, ':');
    }
    put(to, local);
}

static void put_escaped(rewriter *to, mux_str text, mux_xml_escapes escapes) {
    size_t copied = 0;
    for (size_t at = 0; to->has_stand_ins && at < text.size; at++) {
        uint32_t code = 0;
        size_t size = text.data[at] == '\xEF' ? mux_decode_character(text, at, &code) : 0;
        if (code <= MUX_XML_FIRST_STAND_IN || code >= MUX_XML_FIRST_STAND_IN + ' ')
            continue;
        mux_xml_append_escaped((mux_str){text.data + copied, at - copied}, escapes, to->out);
        mux_buffer_printf(to->out, "&#%u;", code - MUX_XML_FIRST_STAND_IN);
        copied = at + size;
    }
    mux_xml_append_escaped((mux_str){text.data + copied, text.size - copied}, escapes, to->out);
}

static void put_value(rewriter *to, mux_str value) {
    mux_buffer_puts(to->out, "=\"");
    put_escaped(to, value, MUX_XML_IN_VALUE);
    mux_buffer_put(to->out, '"');
}

static void count_lines(rewriter *to) {
    mux_str text = mux_buffer_str(to->out);
    to->counted.line += mux_xml_count_lines(
        (mux_str){text.data + to->counted.offset, text.size - to->counted.offset});
    to->counted.offset = text.size;
}

/* Records that what is written next stood on `line` of the document. */
static void mark_line(rewriter *to, uint64_t line) {
    count_lines(to);
    line += to->lines_before;
    if (to->counted.line != line) {
        to->counted.line = line;
        to->out->failed |= !MUX_PUSH(*to->marks, to->counted);
    }
}

/* Handlers run where markup ends, `lines` after its start. All of an entity is on one line. */
static void begin_markup(rewriter *to, const xmlParserCtxt *parser, uint64_t lines) {
    to->text_line = mux_libxml_line(&to->run);
    mark_line(to, to->text_line - (parser->input == to->run.document ? lines : 0));
}

static void end_event(rewriter *to, const char *closer) {
    mux_buffer_puts(to->out, closer);
    if (to->run.is_rereading_entity)
        mux_libxml_expand(&to->run, to->out->size - to->event_start);
    if (to->out->failed)
        mux_libxml_fail(&to->run, MUX_ERROR_MEMORY, "out of memory");
    else if (to->after_event)
        to->after_event(to);
}

static uint64_t lines_of_start_tag(const xmlParserInput *input) {
    uint64_t lines = 0;
    for (const xmlChar *at = input->cur; at > input->base && *at != '<';)
        lines += *--at == '\n';
    return lines;
}

static void start_element(void *parser, const xmlChar *local, const xmlChar *prefix,
                          const xmlChar *uri, int namespace_count, const xmlChar **namespaces,
                          int attribute_count, int default_count, const xmlChar **attributes) {
    rewriter *to = begin_event(parser);
    if (!to)
        return;
    (void)uri;
    to->run.blank_is_return = false;
    if (namespace_count + attribute_count > MUX_XML_MAX_ATTRIBUTES) {
        mux_libxml_fail(&to->run, MUX_ERROR_LIMIT, MUX_XML_TOO_MANY_ATTRIBUTES);
        return;
    }
    if (to->before_element)
        to->before_element(to, parser);
    begin_markup(to, parser, lines_of_start_tag(((xmlParserCtxt *)parser)->input));
    mux_buffer_put(to->out, '<');
    put_name(to, prefix, local);
    size_t name_end = to->out->size;
    for (int i = 0; i < namespace_count; i++, namespaces += 2) {
        mux_buffer_puts(to->out, namespaces[0] ? " xmlns:" : " xmlns");
        mux_buffer_puts(to->out, str_of(namespaces[0]).data);
        put_value(to, str_of(namespaces[1]));
    }
    /* libxml2 does not say which declarations are defaults. */
    mux_libxml_expand(&to->run, to->out->size - name_end);
    for (int i = 0; i < attribute_count; i++, attributes += 5) {
        size_t start = to->out->size;
        mux_buffer_put(to->out, ' ');
        put_name(to, attributes[1], attributes[0]);
        put_value(to, mux_xml_span((const char *)attributes[3], (const char *)attributes[4]));
        if (i >= attribute_count - default_count)
            mux_libxml_expand(&to->run, to->out->size - start);
    }
    end_event(to, ">");
}

static void end_element(void *parser, const xmlChar *local, const xmlChar *prefix,
                        const xmlChar *uri) {
    (void)uri;
    rewriter *to = begin_event(parser);
    if (!to)
        return;
    begin_markup(to, parser, 0);
    mux_buffer_puts(to->out, "</");
    put_name(to, prefix, local);
    end_event(to, ">");
}

static void begin_text(rewriter *to) {
    if (to->text_line)
        mark_line(to, to->text_line);
    to->text_line = 0;
}

static void characters(void *parser, const xmlChar *text, int size) {
    rewriter *to = begin_event(parser);
    if (!to)
        return;
    begin_text(to);
    mux_str data = {to->run.blank_is_return ? "\r" : (const char *)text,
                    to->run.blank_is_return ? 1 : (size_t)size};
    to->run.blank_is_return = false;
    put_escaped(to, data, MUX_XML_IN_TEXT);
    end_event(to, "");
}

static void cdata(void *parser, const xmlChar *text, int size) {
    rewriter *to = begin_event(parser);
    if (!to)
        return;
    begin_text(to);
    mux_buffer_puts(to->out, "<![CDATA[");
    mux_buffer_append(to->out, text, (size_t)size);
    end_event(to, "]]>");
}

static void comment(void *parser, const xmlChar *text) {
    rewriter *to = begin_event(parser);
    if (!to)
        return;
    begin_markup(to, parser, mux_xml_count_lines(str_of(text)));
    mux_buffer_puts(to->out, "<!--");
    put(to, text);
    end_event(to, "-->");
}

static uint64_t lines_of_instruction(const xmlParserInput *input, mux_str data) {
    uint64_t lines = mux_xml_count_lines(data);
    if ((size_t)(input->cur - input->base) > data.size + 2)
        for (const xmlChar *at = input->cur - data.size - 3; at > input->base && *at <= ' '; at--)
            lines += *at == '\n';
    return lines;
}

static void instruction(void *context, const xmlChar *target, const xmlChar *data) {
    xmlParserCtxt *parser = context;
    rewriter *to = begin_event(parser);
    if (!to)
        return;
    begin_markup(to, parser, lines_of_instruction(parser->input, str_of(data)));
    mux_buffer_puts(to->out, "<?");
    put(to, target);
    mux_buffer_put(to->out, ' ');
    mux_buffer_puts(to->out, str_of(data).data);
    end_event(to, "?>");
}

bool mux_xml_rewrite(rewriter *to, mux_error *error) {
    static const xmlSAXHandler handlers = {.startElementNs = start_element,
                                           .endElementNs = end_element,
                                           .characters = characters,
                                           .ignorableWhitespace = characters,
                                           .cdataBlock = cdata,
                                           .comment = comment,
                                           .processingInstruction = instruction};
    to->run.user = to;
    to->counted = (mux_xml_line_mark){to->out->size, to->lines_before + 1};
    return mux_libxml_parse(&to->run, &handlers, error);
}

void mux_xml_rewriter_drain(rewriter *to) {
    count_lines(to);
    to->out->size = to->counted.offset = to->marks->count = 0;
    to->out->failed |= !MUX_PUSH(*to->marks, to->counted);
}
