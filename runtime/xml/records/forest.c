#include "runtime/xml/records/forest.h"

#include "runtime/xml/records/context.h"

enum {
    FULL_FOREST = 1 << 18 /* nodes */
};

/* An element on the way down to the current one. */
typedef struct mux_xml_link {
    const mux_node_record *element;
    size_t attribute_count; /* its attributes are the nodes that follow it */
    mux_xml_place place;
} chain_link;

/* The builder's open nodes are a document node and then links of the chain. A link is added only
 * once a record turns up below it. An ancestor ends with its last record; its span means
 * nothing. */
typedef struct forest {
    mux_xml_fragment *fragment;
    mux_piece *piece;
    mux_tree_builder *builder;
    bool shares_ancestors, prunes;
    uint32_t document_label;
    size_t next_place;
    size_t record_end; /* of the last one, in the text */
} forest;

static void take_nodes(mux_tree_builder *builder, mux_xml_nodes *nodes) {
    nodes->count = builder->nodes.count;
    mux_tree_swap_nodes(builder, &nodes->memory);
    nodes->items = nodes->memory.data;
}

static void start_forest(forest *to) {
    mux_tree_restart(to->builder);
    to->fragment->scanner->source.ancestors.count = 0;
    to->piece->map.records.count = to->piece->map.places.count = 0;
}

static void close_down_to(forest *to, size_t depth) {
    while (to->builder->depth > depth && !to->builder->failure)
        mux_tree_close(to->builder, to->record_end);
}

static bool finish_forest(forest *to) {
    mux_piece *piece = to->piece;
    mux_xml_scanner *scanner = to->fragment->scanner;
    mux_tree *tree = &to->fragment->storage->tree;
    mux_str text =
        to->fragment->is_series ? to->fragment->series.text : mux_buffer_str(&to->fragment->text);
    mux_xml_attach(&scanner->source, text, scanner->view, tree);
    return piece->has_tree = mux_tree_finish(to->builder, tree, &piece->failure);
}

static void copy_nodes(mux_tree_builder *builder, const mux_node_record *from, size_t count) {
    size_t lift = (size_t)builder->depth - from->parent;
    mux_tree_appender out = mux_appender_begin(builder);
    for (const mux_node_record *node = from; node < from + count; node++) {
        out.depth = node->parent + lift;
        mux_appender_add(&out, mux_record_label(node), mux_record_start(node), node->length);
    }
    builder->nodes.count = out.count;
}

/* An element that is kept as an ancestor must have all its attributes and content. So elements can
 * be held back until a descendant needs them only in a view that has neither. */
static mux_need least_need(const mux_xml_fragment *fragment) {
    return fragment->scanner->view == MUX_VIEW_BASE ? MUX_NEED_NODE : MUX_NEED_PASSAGE;
}

/* Whether to leave out needless elements: not if records are named, or memory is short. */
static bool prunes(mux_xml_fragment *fragment) {
    const mux_guide *guide = fragment->options->pruning;
    for (size_t state = 0; guide == fragment->rule.guide && state < guide->state_count; state++)
        if (guide->states[state].need < least_need(fragment))
            return MUX_RESERVE(fragment->passages,
                               fragment->depth + fragment->storage->builder.levels.count + 2);
    return false;
}

static inline void add_copy(mux_tree_appender *out, mux_node_record node, size_t depth) {
    out->depth = depth;
    mux_appender_add(out, mux_record_label(&node), mux_record_start(&node), node.length);
}

/* Copies a subtree to a depth in the forest, without the elements that the guide does not need. A
 * document keeps its root. The nodes may be the builder's own, if they lie no earlier than the
 * copies. Returns the node after the subtree. */
static const mux_node_record *copy_needed(const mux_xml_fragment *fragment,
                                          const mux_node_record *node, const mux_node_record *end,
                                          size_t top) {
    mux_tree_builder *builder = &fragment->storage->builder;
    const mux_guide guide = *fragment->rule.guide;
    const uint8_t *roles = fragment->roles.items;
    const uint32_t *classes = fragment->classes.items, top_parent = node->parent;
    uint32_t *states = fragment->states.items;
    mux_node_record *passages = fragment->passages.items;
    mux_need least = least_need(fragment);
    size_t lift = top - top_parent, always_kept = top ? top : 1;
    size_t copied = top; /* the levels above the current node that are in the forest */
    mux_tree_appender out = mux_appender_begin(builder);
    do {
        mux_node_record copy = *node++;
        size_t depth = copy.parent + lift;
        uint32_t label = mux_record_label(&copy);
        copied = copied < depth ? copied : depth;
        if (roles[label] != MUX_XML_LEAF) {
            states[depth] = mux_guide_next(&guide, states[depth - 1], classes[label]);
            mux_need need = guide.states[states[depth]].need;
            if (need < least && depth > always_kept) {
                passages[depth] = copy;
                while (need == MUX_NEED_NOTHING && node < end && node->parent > copy.parent)
                    node++;
                continue;
            }
        }
        for (; copied < depth; copied++)
            add_copy(&out, passages[copied], copied);
        add_copy(&out, copy, copied++);
    } while (node < end && node->parent > top_parent);
    builder->nodes.count = out.count;
    return node;
}

static bool prune_documents(mux_xml_fragment *fragment, mux_error *error) {
    mux_tree_builder *builder = &fragment->storage->builder;
    if (!mux_xml_join_series(fragment, false, error))
        return false;
    const mux_node_record *node = builder->nodes.items, *end = node + builder->nodes.count;
    mux_tree_restart(builder);
    while (node < end)
        node = copy_needed(fragment, node, end, 0);
    return true;
}

bool mux_xml_keep_documents(mux_xml_fragment *fragment, mux_piece *piece) {
    const mux_tree *tree = &fragment->storage->tree;
    if ((prunes(fragment) && fragment->series.text.size < UINT32_MAX &&
         !prune_documents(fragment, &piece->failure)) ||
        !mux_xml_finish_series(fragment->series.text, fragment->storage, &piece->failure))
        return false;
    mux_record_range wanted = {0, tree->node_count};
    while (wanted.first < wanted.end && mux_tree_start(tree, wanted.first) < fragment->wanted_from)
        wanted.first++;
    return !wanted.first || MUX_PUSH(piece->map.records, wanted) ||
           mux_fail_memory(&piece->failure);
}

static size_t count_attributes(const mux_tree_builder *builder, const mux_xml_walk *walk) {
    size_t node = walk->next;
    while (node < walk->count &&
           builder->labels.items[mux_record_label(&walk->nodes[node])].kind == MUX_ATTRIBUTE)
        node++;
    return node - walk->next;
}

/* For the node that is added next. */
static bool add_place(forest *to, const chain_link *link) {
    mux_node_place place = {link->place.index, link->place.ordinal,
                            (uint32_t)to->builder->nodes.count};
    return !to->fragment->places.count || MUX_PUSH(to->piece->map.places, place);
}

static bool add_ancestor(forest *to, const chain_link *link, size_t start) {
    mux_tree_builder *builder = to->builder;
    mux_xml_ancestor ancestor = {(uint32_t)builder->nodes.count,
                                 (uint32_t)mux_record_start(link->element)};
    if (!add_place(to, link) ||
        (ancestor.tag != start && !MUX_PUSH(to->fragment->scanner->source.ancestors, ancestor)))
        return false;
    mux_tree_open(builder, mux_record_label(link->element), start);
    if (link->attribute_count && mux_tree_reserve(builder, link->attribute_count, 1, 0))
        copy_nodes(builder, link->element + 1, link->attribute_count);
    return !builder->failure;
}

/* Opens the links above the record at `depth` that are not open yet. Offsets must rise within a
 * tree, so a link from the carried text starts where the first link from the body does. Without
 * sharing, all of them start where the record does. */
static bool open_ancestors(forest *to, size_t depth) {
    const chain_link *chain = to->fragment->chain.items;
    size_t level = to->builder->depth ? to->builder->depth - 1 : 0;
    size_t first = to->shares_ancestors ? level : depth;
    while (first < depth && mux_record_start(chain[first].element) >= to->fragment->body_end)
        first++;
    if (!to->builder->depth)
        mux_tree_open(to->builder, to->document_label, mux_record_start(chain[first].element));
    for (; level < depth; level++)
        if (!add_ancestor(to, &chain[level],
                          mux_record_start(chain[level > first ? level : first].element)))
            return false;
    return true;
}

static bool add_record(forest *to, const mux_xml_walk *walk) {
    mux_tree_builder *builder = to->builder;
    const mux_node_record *record = walk->element;
    size_t count = walk->next - (size_t)(record - walk->nodes);
    if (!open_ancestors(to, walk->depth) || !mux_tree_reserve(builder, count, walk->height, 0))
        return false;
    mux_record_range range = {.first = (uint32_t)builder->nodes.count};
    if (!add_place(to, &to->fragment->chain.items[walk->depth]))
        return false;
    if (to->prunes)
        copy_needed(to->fragment, record, record + count, builder->depth);
    else
        copy_nodes(builder, record, count);
    range.end = (uint32_t)builder->nodes.count;
    if (!MUX_PUSH(to->piece->map.records, range))
        return false;
    to->record_end = mux_record_start(record) + record->length;
    if (!to->shares_ancestors)
        close_down_to(to, 0);
    return true;
}

/* Adds the records that start in [first, limit), up to one that passes `end`. */
static bool add_records(forest *to, mux_xml_walk walk, size_t first, size_t limit, size_t end) {
    mux_xml_fragment *fragment = to->fragment;
    while (mux_xml_walk_next(&walk) && mux_record_start(walk.element) < limit) {
        chain_link link = {
            walk.element, walk.is_record ? 0 : count_attributes(to->builder, &walk), {0, 0}};
        if (fragment->places.count)
            link.place = fragment->places.items[to->next_place++];
        close_down_to(to, walk.depth ? walk.depth + 1 : 0);
        fragment->chain.count = walk.depth;
        if (!MUX_PUSH(fragment->chain, link))
            return mux_fail_memory(&to->piece->failure);
        size_t start = mux_record_start(walk.element);
        if (!walk.is_record || start < first)
            continue;
        if (start + walk.element->length > end)
            break;
        if (!to->shares_ancestors && to->builder->nodes.count >= FULL_FOREST) {
            if (!finish_forest(to) || !mux_piece_flush(to->piece))
                return false;
            start_forest(to);
        }
        if (!add_record(to, &walk))
            return mux_fail_memory(&to->piece->failure);
    }
    close_down_to(to, 0);
    return true;
}

static bool scan_carried(mux_xml_fragment *fragment, mux_error *error) {
    mux_xml_scanner *scanner = fragment->scanner;
    mux_tree_restart(scanner->builder);
    scanner->base_depth = 0;
    scanner->is_fragment = scanner->allows_controls = true;
    if (mux_xml_names_restart(&scanner->names, &scanner->source))
        mux_xml_scan(scanner, mux_buffer_str(&fragment->text), fragment->body_end);
    take_nodes(scanner->builder, &fragment->carried_nodes);
    return mux_xml_classify_labels(fragment, error) &&
           (MUX_RESERVE(fragment->states, scanner->builder->levels.count + 2) ||
            mux_fail_memory(error));
}

bool mux_xml_build_forest(mux_xml_fragment *fragment, bool shares_ancestors, mux_piece *piece) {
    mux_tree_builder *builder = &fragment->storage->builder;
    forest to = {fragment, piece, builder, shares_ancestors,
                 .document_label = fragment->scanner->document_label};
    const mux_xml_nodes *nodes = &fragment->nodes, *carried = &fragment->carried_nodes;
    bool may_have_records = fragment->has_carried_record ||
                            (fragment->from < fragment->to && mux_xml_has_record_name(fragment));
    if (may_have_records) {
        take_nodes(builder, &fragment->nodes);
        fragment->carried_nodes.count = 0;
        if (!fragment->is_series && !scan_carried(fragment, &piece->failure))
            return false;
    }
    start_forest(&to);
    if (!may_have_records)
        return finish_forest(&to);
    to.prunes = prunes(fragment);
    mux_xml_walk ancestors = {fragment, carried->items, .count = carried->count};
    return add_records(&to, ancestors, 0, SIZE_MAX, SIZE_MAX) &&
           add_records(
               &to, mux_xml_walk_body(fragment, nodes->items, nodes->count), fragment->first,
               fragment->limit < fragment->to ? fragment->limit : fragment->to, fragment->to) &&
           finish_forest(&to);
}
