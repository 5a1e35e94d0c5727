#include "runtime/stream/locator.h"

#include "runtime/support/decimal.h"
#include "runtime/tree/syntax.h"

typedef struct mux_path_end {
    uint32_t node;
    size_t size;
} mux_path_end;

void mux_locator_start(mux_locator *locator, const mux_tree_batch *batch) {
    locator->tree = batch->tree;
    locator->record_nodes = batch->record_nodes;
    locator->places = batch->places;
    locator->root = 0;
    locator->numbers.count = locator->path_ends.count = 0;
    locator->path.failed = false;
}

void mux_locator_free(mux_locator *locator) {
    free(locator->numbers.items);
    mux_buffer_free(&locator->path);
    free(locator->path_ends.items);
    free(locator->pending.items);
}

static uint32_t advance_root(const mux_tree *tree, uint32_t root, mux_node node) {
    while (root + 1 < tree->root_count && tree->levels.order[root + 1] <= node)
        root++;
    return root;
}

void mux_keep_within_records(const mux_tree_batch *batch, mux_node *nodes, size_t *count) {
    if (!batch->record_nodes)
        return;
    size_t kept = 0;
    uint32_t root = 0;
    for (size_t i = 0; i < *count; i++) {
        root = advance_root(batch->tree, root, nodes[i]);
        if (nodes[i] >= batch->record_nodes[root])
            nodes[kept++] = nodes[i];
    }
    *count = kept;
}

/* The node that indexes and paths count from: the record, or else the root. */
static uint32_t origin_of(mux_locator *locator, uint32_t node) {
    locator->root = advance_root(locator->tree, locator->root, node);
    return (locator->record_nodes ? locator->record_nodes
                                  : locator->tree->levels.order)[locator->root];
}

static bool is_element(const mux_tree *tree, uint32_t node) {
    return mux_tree_label(tree, node)->kind == MUX_ELEMENT;
}

static bool count_elements(mux_locator *locator) {
    const mux_tree *tree = locator->tree;
    if (!MUX_RESERVE(locator->numbers, tree->node_count))
        return false;
    for (uint32_t node = 0, elements = 0; node < tree->node_count; node++) {
        locator->numbers.items[locator->numbers.count++] = elements;
        elements += is_element(tree, node);
    }
    return true;
}

bool mux_locate_index(mux_locator *locator, uint32_t node, int64_t *index) {
    const mux_tree *tree = locator->tree;
    uint32_t origin = origin_of(locator, node);
    if (!is_element(tree, node))
        node = mux_tree_parent(tree, node);
    if (node == MUX_NONE || !is_element(tree, node)) {
        *index = -1;
        return true;
    }
    *index = locator->record_nodes ? (int64_t)locator->places[locator->root].index : 0;
    if (tree->view == MUX_VIEW_BASE) {
        *index += node - origin - !is_element(tree, origin);
        return true;
    }
    if (!locator->numbers.count && !count_elements(locator))
        return false;
    *index += locator->numbers.items[node] - locator->numbers.items[origin];
    return true;
}

/* Namesakes are siblings of one kind with one written name, whatever their namespaces. */
typedef struct namesakes {
    const mux_tree *tree;
    mux_intern names;
    uint32_t *name_of_label; /* plus 1; 0 until needed */
    struct tally {
        uint32_t parent, count;
    } (*tallies)[4]; /* by name and kind */
} namesakes;

static struct tally *tally_for(namesakes *table, uint32_t node) {
    const mux_label *label = mux_tree_label(table->tree, node);
    uint32_t *name = &table->name_of_label[mux_tree_label_id(table->tree, node)];
    if (!*name)
        *name = mux_intern_add(&table->names, label->name.size ? label->name.data : "",
                               label->name.size) +
                1;
    size_t kind = label->kind == MUX_ELEMENT     ? 0
                  : label->kind == MUX_TEXT      ? 1
                  : label->kind == MUX_ATTRIBUTE ? 2
                                                 : 3;
    return *name ? &table->tallies[*name - 1][kind] : NULL;
}

/* In level order siblings are neighbours, so one tally a name is enough. */
static bool number_namesakes(mux_locator *locator) {
    const mux_tree *tree = locator->tree;
    namesakes table = {tree, .name_of_label = calloc(tree->label_count, sizeof(uint32_t)),
                       .tallies = calloc(tree->label_count, sizeof *table.tallies)};
    bool ok =
        table.name_of_label && table.tallies && MUX_RESERVE(locator->numbers, tree->node_count);
    for (uint32_t place = tree->root_count; ok && place < tree->node_count; place++) {
        uint32_t node = tree->levels.order[place], parent = mux_tree_parent(tree, node);
        struct tally *tally = tally_for(&table, node);
        if ((ok = tally)) {
            *tally = (struct tally){parent, tally->parent == parent ? tally->count + 1 : 1};
            locator->numbers.items[node] = tally->count;
        }
    }
    locator->numbers.count = ok ? tree->node_count : 0;
    mux_intern_free(&table.names);
    free(table.name_of_label);
    free(table.tallies);
    return ok;
}

static void append_xml_step(const mux_label *label, uint32_t place, mux_buffer *path) {
    mux_buffer_puts(path, label->kind == MUX_ATTRIBUTE     ? "/@"
                          : label->kind == MUX_TEXT        ? "/text()"
                          : label->kind == MUX_COMMENT     ? "/comment()"
                          : label->kind == MUX_INSTRUCTION ? "/processing-instruction('"
                                                           : "/");
    mux_buffer_append(path, label->name.data, label->name.size);
    if (label->kind == MUX_ATTRIBUTE)
        return;
    mux_buffer_puts(path, label->kind == MUX_INSTRUCTION ? "')[" : "[");
    mux_buffer_decimal(path, place);
    mux_buffer_put(path, ']');
}

/* Only values have pointers: a value's type or text gets the value's own. */
static void append_json_step(const mux_label *label, uint32_t place, mux_buffer *path) {
    if (label->kind != MUX_ELEMENT)
        return;
    mux_buffer_put(path, '/');
    if (label->unnamed)
        mux_buffer_decimal(path, place - 1);
    for (size_t at = 0; at < label->name.size; at++) {
        char byte = label->name.data[at];
        if (byte == '~' || byte == '/')
            mux_buffer_puts(path, byte == '~' ? "~0" : "~1");
        else
            mux_buffer_put(path, byte);
    }
}

/* Cuts the path back to the ancestor that it shares with `node`, and lists the way down. */
static bool retreat(mux_locator *locator, uint32_t node) {
    const mux_path_end *ends = locator->path_ends.items;
    locator->pending.count = 0;
    while (ends[locator->path_ends.count - 1].node != node) {
        if (ends[locator->path_ends.count - 1].node > node) {
            locator->path_ends.count--;
            continue;
        }
        if (!MUX_PUSH(locator->pending, node))
            return false;
        node = mux_tree_parent(locator->tree, node);
    }
    locator->path.size = ends[locator->path_ends.count - 1].size;
    return MUX_RESERVE(locator->path_ends, locator->pending.count);
}

static bool start_path(mux_locator *locator, uint32_t origin) {
    locator->path.size = locator->path_ends.count = 0;
    if (locator->record_nodes) {
        mux_str start = locator->places[locator->root].path;
        mux_buffer_append(&locator->path, start.data, start.size);
    }
    return MUX_PUSH(locator->path_ends, (mux_path_end){origin, locator->path.size});
}

bool mux_locate_path(mux_locator *locator, uint32_t node, mux_str *path) {
    const mux_tree *tree = locator->tree;
    uint32_t origin = origin_of(locator, node);
    bool is_started = locator->path_ends.count && locator->path_ends.items[0].node == origin;
    if ((!locator->numbers.count && !number_namesakes(locator)) ||
        (!is_started && !start_path(locator, origin)) || !retreat(locator, node))
        return false;
    bool is_xml = tree->syntax->format == MUX_FORMAT_XML;
    while (locator->pending.count) {
        uint32_t step = locator->pending.items[--locator->pending.count];
        (is_xml ? append_xml_step : append_json_step)(mux_tree_label(tree, step),
                                                      locator->numbers.items[step], &locator->path);
        locator->path_ends.items[locator->path_ends.count++] =
            (mux_path_end){step, locator->path.size};
    }
    *path = is_xml && !locator->path.size ? mux_str_of("/") : mux_buffer_str(&locator->path);
    return !locator->path.failed;
}
