/* Reads the nodes of a page back, from its character data and from libxml2's tree. */
#include <libxml/HTMLtree.h>

#include "runtime/html/html.h"
#include "runtime/tree/element_json.h"
#include "runtime/xml/libxml/guard.h"

static const xmlNode *origin_of(const mux_tree *tree, uint32_t node) {
    return ((const mux_html_page *)tree->syntax_data)->origins.items[node];
}

/* Of a comment or an instruction, or of an attribute, which the parser gives at most one child. */
static mux_str content_of(const xmlNode *node) {
    if (node->type == XML_ATTRIBUTE_NODE)
        node = node->children;
    return mux_str_of(node && node->content ? (const char *)node->content : "");
}

static mux_str string_value(const mux_tree *tree, uint32_t node, mux_buffer *scratch) {
    (void)scratch;
    if (!(mux_tree_label(tree, node)->kind & (MUX_VIEW_BASE | MUX_TEXT)))
        return content_of(origin_of(tree, node));
    size_t start = mux_tree_start(tree, node);
    return (mux_str){tree->text.data + start, mux_tree_end(tree, node) - start};
}

static void append_text(const mux_tree *tree, size_t from, size_t to, mux_buffer *out) {
    mux_buffer_append(out, tree->text.data + from, to - from);
}

/* The cursor is the address of the last attribute. */
static bool next_attribute(const mux_tree *tree, uint32_t node, const mux_name_test *test,
                           size_t *cursor, mux_buffer *scratch, mux_attribute *found) {
    (void)scratch;
    const xmlNode *element = origin_of(tree, node);
    if (element->type != XML_ELEMENT_NODE)
        return false;
    const xmlAttr *last = (const xmlAttr *)*cursor; /* NOLINT(performance-no-int-to-ptr) */
    for (const xmlAttr *next = last ? last->next : element->properties; next; next = next->next) {
        const xmlNode *attribute = (const xmlNode *)next;
        *found = (mux_attribute){mux_html_label(attribute), content_of(attribute)};
        *cursor = (size_t)next;
        if (mux_label_matches(&found->label, test))
            return true;
    }
    return false;
}

static int append_output(void *out, const char *bytes, int size) {
    mux_buffer_append(out, bytes, (size_t)size);
    return size;
}

static void ignore_error(mux_libxml_guard *guard, const xmlError *error) {
    (void)guard, (void)error; /* xmlOutputBufferClose reports a failure */
}

static void write_markup(const xmlNode *node, mux_buffer *out) {
    mux_libxml_guard guard = {.on_error = ignore_error};
    mux_libxml_guard_begin(&guard);
    xmlOutputBuffer *output = xmlOutputBufferCreateIO(append_output, NULL, out, NULL);
    if (output)
        htmlNodeDumpFormatOutput(output, node->doc, (xmlNode *)node, "UTF-8", 0);
    out->failed |= !output || xmlOutputBufferClose(output) < 0;
    mux_libxml_guard_end(&guard);
}

static void write_node(const mux_tree *tree, uint32_t node, mux_write_cursor *cursor,
                       mux_buffer *out) {
    (void)cursor;
    mux_kind kind = mux_tree_label(tree, node)->kind;
    if (kind & (MUX_ATTRIBUTE | MUX_TEXT)) {
        mux_str value = string_value(tree, node, NULL);
        mux_buffer_append(out, value.data, value.size);
    } else if (kind != MUX_DOCUMENT) {
        write_markup(origin_of(tree, node), out);
    } else {
        const char *separator = "";
        for (const xmlNode *child = origin_of(tree, node)->children; child; child = child->next) {
            if (child->type == XML_DTD_NODE)
                continue;
            mux_buffer_puts(out, separator);
            separator = "\n";
            write_markup(child, out);
        }
    }
}

static void start_json_node(const xmlNode *node, mux_element_json *json) {
    if (node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE)
        mux_element_json_text(json, content_of(node));
    if (node->type != XML_ELEMENT_NODE)
        return;
    mux_element_json_open(json, mux_html_label(node).name);
    for (const xmlAttr *next = node->properties; next; next = next->next)
        mux_element_json_attribute(json, mux_html_label((const xmlNode *)next).name,
                                   content_of((const xmlNode *)next));
}

static void element_to_json(const xmlNode *top, mux_element_json *json) {
    for (const xmlNode *node = top;;) {
        start_json_node(node, json);
        if (node->type == XML_ELEMENT_NODE && node->children) {
            node = node->children;
            continue;
        }
        if (node->type == XML_ELEMENT_NODE)
            mux_element_json_close(json);
        for (; node != top && !node->next; node = node->parent)
            mux_element_json_close(json);
        if (node == top)
            return;
        node = node->next;
    }
}

static void write_json(const mux_tree *tree, uint32_t node, mux_buffer *scratch, mux_buffer *out) {
    mux_kind kind = mux_tree_label(tree, node)->kind;
    if (!(kind & MUX_VIEW_BASE)) {
        mux_buffer_quote(out, string_value(tree, node, scratch));
        return;
    }
    const xmlNode *top = origin_of(tree, node);
    top = kind == MUX_DOCUMENT ? xmlDocGetRootElement((const xmlDoc *)top) : top;
    mux_element_json json = {0};
    if (top)
        element_to_json(top, &json);
    mux_element_json_finish(&json, kind == MUX_DOCUMENT, out);
}

/* Only elements have a line, which load.c has put in `_private`. */
static uint64_t line(const mux_tree *tree, uint32_t node, mux_line_cursor *cursor) {
    (void)cursor;
    const xmlNode *origin = origin_of(tree, node);
    while (origin && origin->type != XML_ELEMENT_NODE)
        origin = origin->parent;
    return origin && origin->_private ? (uintptr_t)origin->_private : 1;
}

/* Numbers and paths are as in XML. */
const mux_syntax mux_html_syntax = {.format = MUX_FORMAT_XML,
                                    .string_value = string_value,
                                    .append_text = append_text,
                                    .next_attribute = next_attribute,
                                    .write = write_node,
                                    .write_json = write_json,
                                    .line = line};
