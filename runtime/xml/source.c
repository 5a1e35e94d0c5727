#include "runtime/xml/source.h"

bool mux_xml_note_prefix(mux_xml_source *source, mux_str prefix, mux_str uri, size_t offset) {
    mux_xml_prefix_use use = {mux_intern_add(&source->strings, prefix.data, prefix.size),
                              mux_intern_add(&source->strings, uri.data, uri.size), offset};
    if (use.prefix == MUX_NONE || use.uri == MUX_NONE)
        return false;
    while (source->last_uri.count <= use.prefix)
        if (!MUX_PUSH(source->last_uri, 0))
            return false;
    if (source->last_uri.items[use.prefix] == use.uri + 1)
        return true;
    source->last_uri.items[use.prefix] = use.uri + 1;
    return MUX_PUSH(source->uses, use);
}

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

mux_str mux_xml_attribute_uri(const mux_xml_source *source, mux_str prefix, size_t offset) {
    mux_xml_prefix_use key = {mux_intern_find(&source->strings, prefix.data, prefix.size), 0,
                              offset};
    size_t low = 0, high = source->uses.count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(compare_uses(&source->uses.items[middle], &key) <= 0 ? &low : &high) = middle;
    }
    return source->strings.keys.items[source->uses.items[low].uri];
}

void mux_xml_source_restart(mux_xml_source *source) {
    source->marks.count = source->uses.count = source->last_uri.count = 0;
    source->has_namespaces = false;
}

void mux_xml_source_free(mux_xml_source *source) {
    free(source->marks.items);
    free(source->uses.items);
    free(source->last_uri.items);
    mux_intern_free(&source->strings);
    *source = (mux_xml_source){0};
}
