#include "runtime/xml/text/source.h"

#include "runtime/support/position.h"
#include "runtime/xml/text/markup.h"

static int compare_uses(const void *left, const void *right) {
    const mux_xml_prefix_use *a = left, *b = right;
    if (a->prefix != b->prefix)
        return a->prefix < b->prefix ? -1 : 1;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

void mux_xml_attach(mux_xml_source *source, mux_str text, mux_view view, mux_tree *tree) {
    if (source->uses.count > 1)
        qsort(source->uses.items, source->uses.count, sizeof *source->uses.items, compare_uses);
    tree->syntax = &mux_xml_syntax;
    tree->syntax_data = source;
    tree->text = text;
    tree->view = view;
}

size_t mux_xml_tag_offset(const mux_tree *tree, uint32_t element) {
    const mux_xml_source *source = tree->syntax_data;
    size_t start = mux_tree_start(tree, element), low = 0, high = source->ancestors.count;
    if (!high || start != mux_tree_start(tree, mux_tree_parent(tree, element)))
        return start;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (source->ancestors.items[middle].node <= element)
            low = middle;
        else
            high = middle;
    }
    return source->ancestors.items[low].node == element ? source->ancestors.items[low].tag : start;
}

mux_str mux_xml_attribute_uri(const mux_xml_source *source, mux_str prefix, size_t offset) {
    if (mux_str_is(prefix, "xml"))
        return mux_str_of(MUX_XML_NAMESPACE);
    mux_xml_prefix_use key = {mux_intern_find(source->strings, prefix.data, prefix.size), 0,
                              offset};
    size_t low = 0, high = source->uses.count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (compare_uses(&source->uses.items[middle], &key) <= 0)
            low = middle;
        else
            high = middle;
    }
    const mux_xml_prefix_use *use = high ? &source->uses.items[low] : NULL;
    return use && use->prefix == key.prefix ? source->strings->keys.items[use->uri]
                                            : mux_str_of("");
}

uint64_t mux_xml_count_lines(mux_str text) {
    mux_position position = MUX_FIRST_POSITION;
    mux_position_advance(&position, text);
    return position.line - 1;
}

static mux_xml_line_mark mark_before(const mux_xml_line_marks *marks, size_t offset) {
    size_t low = 0, high = marks->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (marks->items[middle].offset <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? marks->items[low - 1] : (mux_xml_line_mark){0, 1};
}

uint64_t mux_xml_line_at(const mux_xml_source *source, mux_str text, size_t offset,
                         mux_line_cursor *cursor) {
    mux_xml_line_mark mark = mark_before(&source->marks, offset);
    return source->lines_before + mark.line + mux_lines_between(cursor, text, mark.offset, offset);
}

void mux_xml_source_restart(mux_xml_source *source) {
    source->ancestors.count = source->marks.count = source->uses.count = 0;
    source->lines_before = 0;
    source->has_namespaces = source->has_controls = false;
    source->entities = NULL;
}

void mux_xml_source_free(mux_xml_source *source) {
    free(source->ancestors.items);
    free(source->marks.items);
    free(source->uses.items);
    *source = (mux_xml_source){0};
}
