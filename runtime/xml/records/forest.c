#include "runtime/xml/records/forest.h"

#include "runtime/support/decimal.h"

enum {
    FULL_FOREST = 1 << 18 /* nodes */
};

/* An element on the way down to the current one. Its attribute nodes follow it. */
typedef struct mux_xml_link {
    const mux_node_record *element, *end; /* `end` is that of its array */
    mux_xml_place place;
} chain_link;

typedef struct planter {
    mux_xml_fragment *fragment;
    mux_piece *piece;
    mux_tree_builder *builder;
    uint32_t document_label;
    size_t next_place;
} planter;

static void take_nodes(mux_tree_builder *builder, mux_xml_nodes *nodes) {
    nodes->count = builder->nodes.count;
    mux_tree_swap_nodes(builder, &nodes->memory);
    nodes->items = nodes->memory.data;
}

static void start_forest(planter *to) {
    mux_tree_restart(to->builder);
    to->fragment->scanner->source.ancestors.count = 0;
    to->piece->record_nodes.count = to->piece->places.count = to->piece->paths.size = 0;
}

static bool finish_forest(planter *to) {
    mux_piece *piece = to->piece;
    mux_xml_scanner *scanner = to->fragment->scanner;
    mux_tree *tree = &to->fragment->storage->tree;
    if (piece->paths.failed)
        return mux_fail_memory(&piece->failure);
    for (size_t i = 0, start = 0; i < piece->places.count;
         start += piece->places.items[i++].path.size)
        piece->places.items[i].path.data = piece->paths.data + start;
    mux_xml_attach(&scanner->source, mux_buffer_str(&to->fragment->text), scanner->view, tree);
    return piece->has_tree = mux_tree_finish(to->builder, tree, &piece->failure);
}

static void copy_nodes(mux_tree_builder *builder, const mux_node_record *from, size_t count) {
    size_t lift = (size_t)builder->depth - from->parent;
    mux_tree_pen pen = mux_pen_take(builder);
    for (const mux_node_record *node = from; node < from + count; node++) {
        pen.depth = node->parent + lift;
        mux_pen_add(&pen, mux_record_label(node), mux_record_start(node), node->length);
    }
    builder->nodes.count = pen.count;
}

static size_t attribute_count(const mux_tree_builder *builder, const chain_link *link) {
    const mux_node_record *node = link->element + 1;
    while (node < link->end && builder->labels.items[mux_record_label(node)].kind == MUX_ATTRIBUTE)
        node++;
    return (size_t)(node - link->element - 1);
}

/* An ancestor spans just the record, which is all the content that it has here. */
static bool add_ancestor(planter *to, const chain_link *link, const mux_node_record *record) {
    mux_tree_builder *builder = to->builder;
    size_t attributes = attribute_count(builder, link);
    mux_xml_ancestor ancestor = {(uint32_t)builder->nodes.count,
                                 (uint32_t)mux_record_start(link->element)};
    mux_tree_open(builder, mux_record_label(link->element), mux_record_start(record));
    if (builder->failure || !MUX_PUSH(to->fragment->scanner->source.ancestors, ancestor))
        return false;
    builder->nodes.items[ancestor.node].length = record->length;
    if (attributes && mux_tree_reserve(builder, attributes, 1, 0))
        copy_nodes(builder, link->element + 1, attributes);
    return true;
}

static bool add_place(planter *to, size_t depth) {
    const chain_link *chain = to->fragment->chain.items;
    mux_buffer *paths = &to->piece->paths;
    size_t start = paths->size;
    for (size_t i = 0; i <= depth; i++) {
        mux_str name = to->builder->labels.items[mux_record_label(chain[i].element)].name;
        mux_buffer_put(paths, '/');
        mux_buffer_append(paths, name.data, name.size);
        mux_buffer_put(paths, '[');
        mux_buffer_decimal(paths, chain[i].place.ordinal);
        mux_buffer_put(paths, ']');
    }
    mux_record_place place = {chain[depth].place.index, {NULL, paths->size - start}};
    return MUX_PUSH(to->piece->places, place);
}

static bool add_record(planter *to, const mux_xml_walk *walk) {
    mux_tree_builder *builder = to->builder;
    const mux_node_record *record = walk->element;
    size_t count = walk->next - (size_t)(record - walk->nodes), root = builder->nodes.count;
    mux_tree_open(builder, to->document_label, mux_record_start(record));
    for (size_t depth = 0; depth < walk->depth; depth++)
        if (!add_ancestor(to, &to->fragment->chain.items[depth], record))
            return false;
    if (!mux_tree_reserve(builder, count, walk->height, 0) ||
        !MUX_PUSH(to->piece->record_nodes, (uint32_t)builder->nodes.count))
        return false;
    builder->nodes.items[root].length = record->length;
    copy_nodes(builder, record, count);
    builder->depth = 0;
    return !to->fragment->places.count || add_place(to, walk->depth);
}

/* Adds the records that start in [first, limit), up to one that passes `end`. */
static bool add_records(planter *to, mux_xml_walk walk, size_t first, size_t limit, size_t end) {
    mux_xml_fragment *fragment = to->fragment;
    while (mux_xml_walk_on(&walk) && mux_record_start(walk.element) < limit) {
        chain_link link = {walk.element, walk.nodes + walk.count, {0, 0}};
        if (fragment->places.count)
            link.place = fragment->places.items[to->next_place++];
        fragment->chain.count = walk.depth;
        if (!MUX_PUSH(fragment->chain, link))
            return mux_fail_memory(&to->piece->failure);
        size_t start = mux_record_start(walk.element);
        if (!walk.is_record || start < first)
            continue;
        if (start + walk.element->length > end)
            break;
        if (to->builder->nodes.count >= FULL_FOREST) {
            if (!finish_forest(to) || !mux_piece_flush(to->piece))
                return false;
            start_forest(to);
        }
        if (!add_record(to, &walk))
            return mux_fail_memory(&to->piece->failure);
    }
    return true;
}

static bool scan_prelude(mux_xml_fragment *fragment, mux_error *error) {
    mux_xml_scanner *scanner = fragment->scanner;
    mux_tree_restart(scanner->builder);
    scanner->floor = 0;
    scanner->is_fragment = true;
    if (mux_xml_names_restart(&scanner->names, &scanner->source))
        mux_xml_scan(scanner, mux_buffer_str(&fragment->text), fragment->stretch_end);
    take_nodes(scanner->builder, &fragment->prelude_nodes);
    return mux_xml_fragment_sort_labels(fragment, error);
}

static bool has_record_name(const mux_xml_fragment *fragment) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    size_t count = fragment->from < fragment->to ? builder->nodes.count : 0;
    for (size_t node = 0; node < count; node++)
        if (mux_xml_role_of(fragment, &builder->nodes.items[node]) == MUX_XML_RECORD)
            return true;
    return false;
}

bool mux_xml_build_forest(mux_xml_fragment *fragment, mux_piece *piece) {
    mux_tree_builder *builder = &fragment->storage->builder;
    planter to = {fragment, piece, builder, mux_xml_nameless_label(builder, MUX_DOCUMENT), 0};
    const mux_xml_nodes *nodes = &fragment->nodes, *prelude = &fragment->prelude_nodes;
    bool may_have_records = fragment->has_prelude_record || has_record_name(fragment);
    if (may_have_records) {
        take_nodes(builder, &fragment->nodes);
        if (!scan_prelude(fragment, &piece->failure))
            return false;
    }
    start_forest(&to);
    if (!may_have_records)
        return finish_forest(&to);
    mux_xml_walk ancestors = {fragment, prelude->items, .count = prelude->count};
    return add_records(&to, ancestors, 0, SIZE_MAX, SIZE_MAX) &&
           add_records(
               &to, mux_xml_walk_stretch(fragment, nodes->items, nodes->count), fragment->first,
               fragment->limit < fragment->to ? fragment->limit : fragment->to, fragment->to) &&
           finish_forest(&to);
}
