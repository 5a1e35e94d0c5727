/* Decodes the nodes of an XML tree from its text, on demand. */
#include "runtime/xml/text/markup.h"
#include "runtime/xml/text/source.h"

static mux_str decode(const mux_tree *tree, mux_str content, mux_buffer *scratch) {
    scratch->size = 0;
    mux_xml_append_text(mux_xml_entities_of(tree), content, scratch);
    return mux_buffer_str(scratch);
}

static mux_str text_value(const mux_tree *tree, mux_str content, mux_buffer *scratch) {
    const char *end = content.data + content.size;
    bool is_plain = mux_xml_find(content.data, end, '<', '&', '\r', '\r') == end;
    return is_plain ? content : decode(tree, content, scratch);
}

static mux_str decode_lines(mux_str text, mux_buffer *scratch) {
    if (!memchr(text.data, '\r', text.size))
        return text;
    scratch->size = 0;
    mux_xml_append_lines(text, scratch);
    return mux_buffer_str(scratch);
}

/* Most values are plain text up to the end tag, which one search then finds. */
static mux_str element_value(const mux_tree *tree, uint32_t node, mux_buffer *scratch) {
    mux_str element = mux_xml_node_text(tree, node);
    const char *end = element.data + element.size;
    const char *start = mux_xml_skip_markup(element.data, end);
    const char *stop = mux_xml_find(start, end, '<', '&', '\r', '\r');
    if (stop == end || (stop[0] == '<' && stop[1] == '/'))
        return mux_xml_span(start, stop);
    return decode(tree, mux_xml_span(start, memrchr(start, '<', (size_t)(end - start))), scratch);
}

static uint32_t document_element(const mux_tree *tree, uint32_t document) {
    uint32_t node = document + 1;
    while (mux_tree_label(tree, node)->kind != MUX_ELEMENT)
        node++;
    return node;
}

static mux_str string_value(const mux_tree *tree, uint32_t node, mux_buffer *scratch) {
    const mux_label *label = mux_tree_label(tree, node);
    if (label->kind == MUX_DOCUMENT)
        return element_value(tree, document_element(tree, node), scratch);
    if (label->kind == MUX_ELEMENT)
        return element_value(tree, node, scratch);
    mux_str text = mux_xml_node_text(tree, node);
    const char *end = text.data + text.size;
    mux_xml_attribute attribute;
    switch (label->kind) {
    case MUX_ATTRIBUTE:
        mux_xml_next_attribute(&text.data, &attribute);
        return mux_xml_decode_value(mux_xml_entities_of(tree), attribute.value, scratch);
    case MUX_COMMENT:
        return decode_lines(mux_xml_span(text.data + 4, end - 3), scratch);
    case MUX_INSTRUCTION:
        return decode_lines(
            mux_xml_span(mux_xml_skip_space_unchecked(text.data + 2 + label->name.size), end - 2),
            scratch);
    default:
        return text_value(tree, text, scratch);
    }
}

static void append_text(const mux_tree *tree, size_t from, size_t to, mux_buffer *out) {
    mux_xml_append_text(mux_xml_entities_of(tree), (mux_str){tree->text.data + from, to - from},
                        out);
}

static bool next_attribute(const mux_tree *tree, uint32_t node, const mux_name_test *test,
                           size_t *cursor, mux_buffer *scratch, mux_attribute *found) {
    const mux_label *element = mux_tree_label(tree, node);
    if (element->kind != MUX_ELEMENT)
        return false;
    size_t offset = mux_xml_tag_offset(tree, node);
    const char *tag = tree->text.data + offset;
    const char *at = tag + (*cursor ? *cursor : 1 + element->name.size);
    for (mux_xml_attribute attribute; *at != '>' && mux_xml_next_attribute(&at, &attribute);) {
        mux_str name = attribute.name;
        if ((test->match == MUX_NAME_WRITTEN && !mux_str_equal(name, test->name)) ||
            mux_xml_declares_namespace(name))
            continue;
        mux_label label = mux_xml_attribute_label(tree->syntax_data, name, offset);
        if (mux_label_matches(&label, test)) {
            *found = (mux_attribute){
                label, mux_xml_decode_value(mux_xml_entities_of(tree), attribute.value, scratch)};
            *cursor = (size_t)(at - tag);
            return true;
        }
    }
    return false;
}

/* An attribute has its element's line, since libxml2 gives nothing more exact. */
static uint64_t line(const mux_tree *tree, uint32_t node, mux_line_cursor *cursor) {
    mux_kind kind = mux_tree_label(tree, node)->kind;
    const mux_xml_source *source = tree->syntax_data;
    if (kind == MUX_DOCUMENT && !mux_tree_start(tree, node))
        return source->lines_before + 1;
    size_t offset =
        mux_tree_start(tree, kind == MUX_ATTRIBUTE ? mux_tree_parent(tree, node) : node);
    return mux_xml_line_at(source, tree->text, offset, cursor);
}

const mux_syntax mux_xml_syntax = {.format = MUX_FORMAT_XML,
                                   .string_value = string_value,
                                   .append_text = append_text,
                                   .next_attribute = next_attribute,
                                   .write = mux_xml_write,
                                   .write_json = mux_xml_write_json,
                                   .line = line,
                                   .skip_without = mux_xml_skip_without};
