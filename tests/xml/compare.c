#include "tests/xml/compare.h"

#include <libxml/parser.h>

#define ALL(text) (int)(text).size, (text).data

static void describe(mux_buffer *out, size_t depth, const mux_label *label, mux_str value) {
    mux_buffer_printf(out, "%zu %d %.*s %.*s {%.*s} [", depth, (int)label->kind, ALL(label->name),
                      ALL(label->local), ALL(label->uri));
    mux_buffer_append(out, value.data, value.size);
    mux_buffer_puts(out, "]\n");
}

static void describe_attributes(const mux_tree *tree, uint32_t node, size_t depth,
                                mux_buffer *out) {
    const mux_name_test any = {MUX_ATTRIBUTE, MUX_NAME_ANY, {"", 0}, {"", 0}};
    mux_buffer scratch = {0};
    mux_attribute found;
    for (size_t at = 0; tree->syntax->next_attribute(tree, node, &any, &at, &scratch, &found);)
        describe(out, depth, &found.label, found.value);
    mux_buffer_free(&scratch);
}

static size_t depth_of(const mux_tree *tree, uint32_t node) {
    size_t depth = 0;
    while ((node = mux_tree_parent(tree, node)) != MUX_NONE)
        depth++;
    return depth;
}

/* What a DOM can say too. Attributes come from their nodes if the tree has them. */
static void describe_model(const mux_tree *tree, uint32_t from, uint32_t to, mux_buffer *out) {
    mux_buffer scratch = {0};
    for (uint32_t node = from; node < to; node++) {
        size_t depth = depth_of(tree, node);
        describe(out, depth, mux_tree_label(tree, node),
                 tree->syntax->string_value(tree, node, &scratch));
        if (!(tree->view & MUX_ATTRIBUTE))
            describe_attributes(tree, node, depth + 1, out);
    }
    mux_buffer_free(&scratch);
}

void describe_nodes(const mux_tree *tree, uint32_t from, uint32_t to, mux_buffer *out) {
    mux_write_cursor cursor = {0};
    mux_line_cursor lines = {0};
    describe_model(tree, from, to, out);
    for (uint32_t node = from; node < to; node++) {
        mux_buffer_printf(out, "line %d: ", (int)tree->syntax->line(tree, node, &lines));
        tree->syntax->write(tree, node, &cursor, out);
        mux_buffer_put(out, '\n');
    }
    mux_buffer_free(&cursor.memory);
}

static mux_str str_of(const xmlChar *text) {
    return mux_str_of(text ? (const char *)text : "");
}

static void describe_dom_node(const xmlNode *node, mux_kind kind, size_t depth, mux_buffer *out) {
    const xmlNs *space = kind & (MUX_ELEMENT | MUX_ATTRIBUTE) ? node->ns : NULL;
    bool has_name = kind & (MUX_ELEMENT | MUX_ATTRIBUTE | MUX_INSTRUCTION);
    mux_str local = str_of(has_name ? node->name : NULL);
    mux_buffer name = {0};
    if (space && space->prefix)
        mux_buffer_printf(&name, "%s:", space->prefix);
    mux_buffer_append(&name, local.data, local.size);
    xmlChar *value = xmlNodeGetContent(node);
    mux_label label = {kind, mux_buffer_str(&name), local, str_of(space ? space->href : NULL),
                       false};
    describe(out, depth, &label, str_of(value));
    xmlFree(value);
    mux_buffer_free(&name);
}

static bool is_text(const xmlNode *node) {
    return node && (node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE);
}

static void describe_dom(const xmlNode *node, mux_view view, size_t depth, mux_buffer *out) {
    mux_buffer text = {0};
    for (; node; node = node->next) {
        if (node->type == XML_ELEMENT_NODE) {
            describe_dom_node(node, MUX_ELEMENT, depth, out);
            for (const xmlAttr *attribute = node->properties; attribute;
                 attribute = attribute->next)
                describe_dom_node((const xmlNode *)attribute, MUX_ATTRIBUTE, depth + 1, out);
            describe_dom(node->children, view, depth + 1, out);
        } else if (!(view & MUX_VIEW_CONTENT) || node->type == XML_DTD_NODE) {
            continue;
        } else if (!is_text(node)) {
            describe_dom_node(node, node->type == XML_PI_NODE ? MUX_INSTRUCTION : MUX_COMMENT,
                              depth, out);
        } else {
            mux_buffer_puts(&text, str_of(node->content).data);
            if (is_text(node->next) || !text.size)
                continue;
            const mux_label label = {MUX_TEXT, {"", 0}, {"", 0}, {"", 0}, false};
            describe(out, depth, &label, mux_buffer_str(&text));
            text.size = 0;
        }
    }
    mux_buffer_free(&text);
}

static bool is_of_parameter_entity(const xmlError *error) {
    const xmlParserInput *input = ((const xmlParserCtxt *)error->ctxt)->input;
    ptrdiff_t size = (ptrdiff_t)strlen(error->str1) + 2;
    return input->cur - input->base >= size && input->cur[-size] == '%';
}

/* Beyond libxml2's fatal errors: those of namespaces, and anything that could not be read. */
static void note_fault(void *is_faulty, xmlError *error) {
    *(bool *)is_faulty |= (error->domain == XML_FROM_NAMESPACE && error->level >= XML_ERR_ERROR &&
                           error->code != XML_WAR_NS_URI) ||
                          (error->code == XML_WAR_UNDECLARED_ENTITY &&
                           error->level >= XML_ERR_ERROR && !is_of_parameter_entity(error)) ||
                          error->code == XML_IO_LOAD_ERROR || error->code == XML_IO_ENOENT ||
                          error->domain == XML_FROM_I18N;
}

/* False if libxml2 rejects the document. */
static bool describe_by_libxml2(mux_str document, const mux_load_options *options,
                                mux_buffer *out) {
    bool is_faulty = false;
    xmlSetStructuredErrorFunc(&is_faulty, (xmlStructuredErrorFunc)note_fault);
    xmlDoc *dom =
        xmlReadMemory(document.data, (int)document.size, options->path, NULL,
                      XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_DTDATTR | XML_PARSE_HUGE);
    xmlSetStructuredErrorFunc(NULL, NULL);
    bool accepted = dom && !is_faulty;
    if (accepted)
        describe_dom(dom->children, options->view, 1, out);
    xmlFreeDoc(dom);
    return accepted;
}

static bool has(mux_str document, const char *word) {
    return memmem(document.data, document.size, word, strlen(word));
}

/* libxml2 reads one as a line end. From 2.13 on it also takes a line end there for one. */
static bool may_have_return_in_entity(mux_str document) {
    return has(document, "ENTITY") &&
           ((LIBXML_VERSION >= 21300 && has(document, "\r")) ||
            (has(document, "&#13;") || has(document, "&#xD;") || has(document, "&#xd;") ||
             has(document, "0D;") || has(document, "0d;")));
}

/* Left to itself libxml2 would read whatever a DTD names, and it takes a NUL for the end. */
static bool suits_the_dom(const comparison *run, mux_str document) {
    if (may_have_return_in_entity(document))
        return false;
    return run->options.load_dtd ||
           !(has(document, "SYSTEM") || has(document, "PUBLIC") || has(document, "encoding") ||
             has(document, "ENTITY") || has(document, "Lo\xA7") ||
             memchr(document.data, '\0', document.size));
}

static void expect_same(comparison *run, const char *who, const mux_buffer *got,
                        const mux_buffer *expected) {
    mux_str a = mux_buffer_str(got), b = mux_buffer_str(expected);
    size_t at = 0;
    while (at < a.size && at < b.size && a.data[at] == b.data[at])
        at++;
    if (at == a.size && at == b.size)
        return;
    at = at > 80 ? at - 80 : 0;
    mux_buffer_printf(&run->complaint, "%s gives\n%.*s\nin place of\n%.*s\n", who,
                      MUX_STR_ARG(((mux_str){a.data + at, a.size - at})),
                      MUX_STR_ARG(((mux_str){b.data + at, b.size - at})));
}

static void load_and_describe(comparison *run, mux_str document, mux_buffer *out) {
    mux_error *error = &run->error;
    out->size = 0;
    run->accepted = mux_xml_load(document, &run->options, &run->storage, error);
    run->scanned = run->accepted && strcmp(run->storage.loader, "scanner") == 0;
    if (run->accepted)
        describe_nodes(&run->storage.tree, 0, run->storage.tree.node_count, out);
    else
        mux_buffer_printf(out, "%d:%d: %s", (int)error->line, (int)error->column, error->message);
}

static void compare_with_dom(comparison *run, mux_str document) {
    mux_buffer got = {0}, expected = {0};
    if (describe_by_libxml2(document, &run->options, &expected) != run->accepted) {
        mux_buffer_printf(&run->complaint, "unlike libxml2, mux says: %s\n",
                          run->accepted ? "well formed" : run->error.message);
    } else if (run->accepted) {
        describe_model(&run->storage.tree, 1, run->storage.tree.node_count, &got);
        expect_same(run, "unlike libxml2's DOM, mux", &got, &expected);
    }
    mux_buffer_free(&got);
    mux_buffer_free(&expected);
}

const char *compare_loaders(comparison *run, mux_str document) {
    mux_buffer got = {0}, expected = {0};
    run->complaint.size = 0;
    run->options.without_scanner = true;
    run->options.isa = MUX_ISA_PORTABLE;
    load_and_describe(run, document, &expected);
    if (suits_the_dom(run, document))
        compare_with_dom(run, document);
    run->options.without_scanner = false;
    for (mux_isa isa = 0; isa < MUX_ISA_COUNT && mux_isa_available(isa); isa++) {
        run->options.isa = isa;
        load_and_describe(run, document, &got);
        expect_same(run, mux_isa_name(isa), &got, &expected);
    }
    mux_buffer_free(&got);
    mux_buffer_free(&expected);
    return run->complaint.size ? mux_buffer_terminate(&run->complaint) : NULL;
}

void comparison_free(comparison *run) {
    mux_storage_free(&run->storage);
    mux_buffer_free(&run->complaint);
}
