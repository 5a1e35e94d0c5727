#include "runtime/xml/text/markup.h"
#include "runtime/xml/text/source.h"
#include "runtime/xml/xml.h"

enum {
    LARGEST_TEXT = 16 << 10, /* beyond this, the scanner is the faster way */
    KNOWN_LABELS = 64
};

bool mux_xml_can_widen(const mux_tree *tree) {
    return tree->syntax == &mux_xml_syntax && tree->text.size <= LARGEST_TEXT;
}

static void add_attributes(const mux_tree *tree, uint32_t element, mux_tree_builder *builder) {
    size_t tag = mux_tree_start(tree, element);
    const char *at = tree->text.data + tag + 1 + mux_tree_label(tree, element)->name.size;
    for (mux_xml_attribute attribute; mux_xml_next_attribute(&at, &attribute);) {
        if (mux_xml_declares_namespace(attribute.name))
            continue;
        mux_label label = mux_xml_attribute_label(tree->syntax_data, attribute.name, tag);
        mux_tree_open(builder, mux_tree_intern(builder, &label),
                      (size_t)(attribute.name.data - tree->text.data));
        mux_tree_close(builder, (size_t)(at - tree->text.data));
    }
}

bool mux_xml_widen(const mux_tree *narrow, mux_storage *storage, mux_error *error) {
    mux_tree_builder *builder = &storage->builder;
    uint32_t labels[KNOWN_LABELS] = {0}; /* by old id: the new id plus one, or 0 */
    mux_tree_restart(builder);
    mux_tree_reserve(builder, 2 * (size_t)narrow->node_count, 8, 1);
    for (uint32_t node = 0, open = MUX_NONE; node <= narrow->node_count; open = node++) {
        uint32_t parent = node < narrow->node_count ? mux_tree_parent(narrow, node) : MUX_NONE;
        for (; open != parent; open = mux_tree_parent(narrow, open))
            mux_tree_close(builder, mux_tree_end(narrow, open));
        if (node == narrow->node_count)
            break;
        uint32_t old = mux_tree_label_id(narrow, node), unknown = 0;
        uint32_t *label = old < KNOWN_LABELS ? &labels[old] : &unknown;
        if (!*label)
            *label = mux_tree_intern(builder, &narrow->labels[old]) + 1;
        mux_tree_open(builder, *label - 1, mux_tree_start(narrow, node));
        if (narrow->labels[old].kind == MUX_ELEMENT)
            add_attributes(narrow, node, builder);
    }
    storage->tree = *narrow;
    storage->tree.view |= MUX_ATTRIBUTE;
    return mux_tree_finish(builder, &storage->tree, error);
}
