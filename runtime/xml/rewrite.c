#include "runtime/xml/rewrite.h"

#include <libxml/catalog.h>

#include "runtime/xml/libxml.h"
#include "runtime/xml/markup.h"

typedef struct rewriter {
    mux_libxml run;
    mux_buffer *out;
    mux_xml_source *source;
    mux_tree_builder *builder;
    mux_view view;
    mux_xml_line_mark counted; /* the line that `out` has reached by its own line ends */
    uint64_t text_line;        /* where the last markup ended */
    size_t text_start;
    bool has_text;
} rewriter;

static rewriter *rewriter_of(void *parser) {
    mux_libxml *run = mux_libxml_of(parser);
    return run->error.code || ((xmlParserCtxt *)parser)->inSubset ? NULL : run->user;
}

static mux_str str_of(const xmlChar *text) {
    return mux_str_of(text ? (const char *)text : "");
}

static void put(rewriter *to, const xmlChar *text) {
    mux_buffer_puts(to->out, (const char *)text);
}

static size_t put_name(rewriter *to, const xmlChar *prefix, const xmlChar *local) {
    size_t start = to->out->size;
    if (prefix) {
        put(to, prefix);
        mux_buffer_put(to->out, ':');
    }
    put(to, local);
    return start;
}

static void put_value(rewriter *to, mux_str value) {
    mux_buffer_puts(to->out, "=\"");
    mux_xml_append_escaped(value, MUX_XML_IN_VALUE, to->out);
    mux_buffer_put(to->out, '"');
}

/* The name runs from `name` to the end of the output. */
static void open_node(rewriter *to, mux_kind kind, size_t start, size_t name, const xmlChar *uri) {
    if (!(to->view & kind) || to->out->failed)
        return;
    mux_str written = {mux_buffer_str(to->out).data + name, to->out->size - name};
    mux_label label = {kind, written, mux_xml_local_name(written), str_of(uri), false};
    mux_tree_open(to->builder, mux_tree_intern(to->builder, &label), start);
}

static void close_node(rewriter *to, mux_kind kind) {
    if ((to->view & kind) && !to->out->failed)
        mux_tree_close(to->builder, to->out->size);
}

/* Says that what is written next stood on `line`. */
static void mark_line(rewriter *to, uint64_t line) {
    mux_str text = mux_buffer_str(to->out);
    to->counted.line += mux_xml_count_lines(
        (mux_str){text.data + to->counted.offset, text.size - to->counted.offset});
    to->counted.offset = text.size;
    if (to->counted.line != line) {
        to->counted.line = line;
        to->out->failed |= !MUX_PUSH(to->source->marks, to->counted);
    }
}

/* Handlers run where markup ends, `lines` after its start. All of an entity is on one line. */
static void begin_markup(rewriter *to, const xmlParserCtxt *parser, uint64_t lines) {
    if (to->has_text) {
        open_node(to, MUX_TEXT, to->text_start, to->out->size, NULL);
        close_node(to, MUX_TEXT);
    }
    to->has_text = false;
    to->text_line = mux_libxml_line(&to->run);
    mark_line(to, to->text_line - (parser == to->run.parser ? lines : 0));
}

static void end_markup(rewriter *to, const char *closer) {
    mux_buffer_puts(to->out, closer);
    to->text_start = to->out->size;
    if (to->out->failed)
        mux_libxml_fail(&to->run, MUX_ERROR_MEMORY, "out of memory");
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
    rewriter *to = rewriter_of(parser);
    if (!to)
        return;
    begin_markup(to, parser, lines_of_start_tag(((xmlParserCtxt *)parser)->input));
    size_t start = to->out->size;
    mux_buffer_put(to->out, '<');
    open_node(to, MUX_ELEMENT, start, put_name(to, prefix, local), uri);
    for (int i = 0; i < namespace_count; i++, namespaces += 2) {
        mux_buffer_puts(to->out, namespaces[0] ? " xmlns:" : " xmlns");
        mux_buffer_puts(to->out, str_of(namespaces[0]).data);
        put_value(to, str_of(namespaces[1]));
        to->source->has_namespaces = true;
    }
    for (int i = 0; i < attribute_count; i++, attributes += 5) {
        mux_buffer_put(to->out, ' ');
        size_t name = put_name(to, attributes[1], attributes[0]);
        open_node(to, MUX_ATTRIBUTE, name, name, attributes[2]);
        put_value(to, mux_xml_span((const char *)attributes[3], (const char *)attributes[4]));
        close_node(to, MUX_ATTRIBUTE);
        if (attributes[1])
            to->out->failed |= !mux_xml_note_prefix(to->source, str_of(attributes[1]),
                                                    str_of(attributes[2]), start);
        if (i >= attribute_count - default_count)
            mux_libxml_expand(&to->run, to->out->size - name);
    }
    end_markup(to, ">");
}

static void end_element(void *parser, const xmlChar *local, const xmlChar *prefix,
                        const xmlChar *uri) {
    (void)uri;
    rewriter *to = rewriter_of(parser);
    if (!to)
        return;
    begin_markup(to, parser, 0);
    mux_buffer_puts(to->out, "</");
    put_name(to, prefix, local);
    end_markup(to, ">");
    close_node(to, MUX_ELEMENT);
}

static void begin_text(rewriter *to, int size) {
    if (to->out->size == to->text_start)
        mark_line(to, to->text_line);
    to->has_text |= size > 0;
}

static void characters(void *parser, const xmlChar *text, int size) {
    rewriter *to = rewriter_of(parser);
    if (!to)
        return;
    begin_text(to, size);
    mux_xml_append_escaped((mux_str){(const char *)text, (size_t)size}, MUX_XML_IN_TEXT, to->out);
}

static void cdata(void *parser, const xmlChar *text, int size) {
    rewriter *to = rewriter_of(parser);
    if (!to)
        return;
    begin_text(to, size);
    mux_buffer_puts(to->out, "<![CDATA[");
    mux_buffer_append(to->out, text, (size_t)size);
    mux_buffer_puts(to->out, "]]>");
}

static void comment(void *parser, const xmlChar *text) {
    rewriter *to = rewriter_of(parser);
    if (!to)
        return;
    begin_markup(to, parser, mux_xml_count_lines(str_of(text)));
    open_node(to, MUX_COMMENT, to->out->size, to->out->size, NULL);
    mux_buffer_puts(to->out, "<!--");
    put(to, text);
    end_markup(to, "-->");
    close_node(to, MUX_COMMENT);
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
    rewriter *to = rewriter_of(parser);
    if (!to)
        return;
    begin_markup(to, parser, lines_of_instruction(parser->input, str_of(data)));
    size_t start = to->out->size;
    mux_buffer_puts(to->out, "<?");
    open_node(to, MUX_INSTRUCTION, start, put_name(to, NULL, target), NULL);
    mux_buffer_put(to->out, ' ');
    mux_buffer_puts(to->out, str_of(data).data);
    end_markup(to, "?>");
    close_node(to, MUX_INSTRUCTION);
}

bool mux_xml_rewrite(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                     mux_xml_source *source, mux_error *error) {
    static const xmlSAXHandler handlers = {.startElementNs = start_element,
                                           .endElementNs = end_element,
                                           .characters = characters,
                                           .ignorableWhitespace = characters,
                                           .cdataBlock = cdata,
                                           .comment = comment,
                                           .processingInstruction = instruction};
    rewriter to = {.run = {.options = options, .pending = bytes, .user = &to},
                   .out = &storage->rewritten,
                   .source = source,
                   .builder = &storage->builder,
                   .view = options->view | MUX_VIEW_BASE,
                   .counted = {0, 1}};
    to.out->size = 0;
    to.out->failed = false;
    open_node(&to, MUX_DOCUMENT, 0, 0, NULL);
    if (!mux_libxml_parse(&to.run, &handlers, error))
        return false;
    close_node(&to, MUX_DOCUMENT);
    return true;
}
