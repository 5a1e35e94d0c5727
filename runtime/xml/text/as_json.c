/* Writes nodes as JSON, from their source. */
#include "runtime/tree/element_json.h"
#include "runtime/xml/text/markup.h"
#include "runtime/xml/text/source.h"

static const char *next_tag(const char *at, const char *end) {
    while ((at = mux_xml_find(at, end, '<', '<', '<', '<')) < end && (at[1] == '!' || at[1] == '?'))
        at = mux_xml_skip_markup(at, end);
    return at;
}

static void add_start_tag(const mux_xml_entities *entities, const char *tag, mux_buffer *scratch,
                          mux_element_json *json) {
    mux_str name = mux_xml_name_at(tag + 1);
    mux_element_json_open(json, name);
    const char *at = name.data + name.size;
    for (mux_xml_attribute attribute; mux_xml_next_attribute(&at, &attribute);)
        mux_element_json_attribute(json, attribute.name,
                                   mux_xml_decode_value(entities, attribute.value, scratch));
    if (*at == '/')
        mux_element_json_close(json);
}

static void add_element(const mux_tree *tree, uint32_t node, mux_buffer *scratch,
                        mux_element_json *json) {
    const mux_xml_entities *entities = mux_xml_entities_of(tree);
    mux_str source = mux_xml_node_text(tree, node);
    const char *end = source.data + source.size;
    for (const char *at = source.data, *tag; (tag = next_tag(at, end)) < end;
         at = mux_xml_skip_markup(tag, end)) {
        if (tag > at) {
            scratch->size = 0;
            mux_xml_append_text(entities, mux_xml_span(at, tag), scratch);
            mux_element_json_text(json, mux_buffer_str(scratch));
        }
        if (tag[1] == '/')
            mux_element_json_close(json);
        else
            add_start_tag(entities, tag, scratch, json);
    }
}

void mux_xml_write_json(const mux_tree *tree, uint32_t node, mux_buffer *scratch, mux_buffer *out) {
    mux_kind kind = mux_tree_label(tree, node)->kind;
    if (!(kind & MUX_VIEW_BASE)) {
        mux_buffer_quote(out, tree->syntax->string_value(tree, node, scratch));
        return;
    }
    while (node < tree->node_count && mux_tree_label(tree, node)->kind != MUX_ELEMENT)
        node++;
    mux_element_json json = {0};
    if (node < tree->node_count)
        add_element(tree, node, scratch, &json);
    mux_element_json_finish(&json, kind == MUX_DOCUMENT, out);
}
