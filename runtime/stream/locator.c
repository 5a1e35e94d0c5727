#include "runtime/stream/locator.h"

#include "runtime/support/decimal.h"
#include "runtime/tree/syntax.h"

typedef struct mux_path_end {
    uint32_t node;
    size_t size;
} mux_path_end;

void mux_locator_start(mux_locator *locator, const mux_tree_batch *batch) {
    locator->tree = batch->tree;
    locator->places = batch->map ? batch->map->places.items : NULL;
    locator->place_count = batch->map ? batch->map->places.count : 0;
    locator->last_place = locator->root = 0;
    locator->elements_before.count = locator->ordinals.count = locator->path_ends.count = 0;
}

void mux_locator_free(mux_locator *locator) {
    free(locator->elements_before.items);
    free(locator->ordinals.items);
    mux_buffer_free(&locator->path);
    free(locator->path_ends.items);
    free(locator->pending.items);
}

void mux_keep_within_records(const mux_tree_batch *batch, mux_node *nodes, size_t *count) {
    if (!batch->map)
        return;
    const mux_record_range *record = batch->map->records.items,
                           *last = record + batch->map->records.count - 1;
    /* Bisects to the first node's record, since a host may ask about one node at a time. */
    for (const mux_record_range *high = last; *count && record < high;) {
        const mux_record_range *middle = record + (high - record) / 2;
        if (middle->end <= nodes[0])
            record = middle + 1;
        else
            high = middle;
    }
    size_t kept = 0;
    for (size_t i = 0; i < *count; i++) {
        while (record < last && record->end <= nodes[i])
            record++;
        if (nodes[i] >= record->first)
            nodes[kept++] = nodes[i];
    }
    *count = kept;
}

typedef uint32_t node_list(const mux_locator *locator, size_t at);

static uint32_t root_at(const mux_locator *locator, size_t at) {
    return locator->tree->levels.order[at];
}

static uint32_t placed_at(const mux_locator *locator, size_t at) {
    return locator->places[at].node;
}

/* The last entry of a sorted list that is not after `node`, or else the first. This is a galloping
 * search from `from`, so the cost is the logarithm of the distance ahead. */
static inline size_t search(const mux_locator *locator, node_list *entry, size_t count, size_t from,
                            uint32_t node) {
    size_t low = entry(locator, from) <= node ? from : 0, step = 1;
    for (; low + step < count && entry(locator, low + step) <= node; step *= 2)
        low += step;
    while (step /= 2)
        if (low + step < count && entry(locator, low + step) <= node)
            low += step;
    return low;
}

/* An element's own place, or that of the record around it. */
static const mux_node_place *place_of(mux_locator *locator, uint32_t node) {
    locator->last_place =
        search(locator, placed_at, locator->place_count, locator->last_place, node);
    return &locator->places[locator->last_place];
}

/* The node from which an element's index counts. */
static mux_node_place origin_of(mux_locator *locator, uint32_t element) {
    if (locator->place_count)
        return *place_of(locator, element);
    locator->root = search(locator, root_at, locator->tree->root_count, locator->root, element);
    return (mux_node_place){.node = root_at(locator, locator->root)};
}

static bool is_element(const mux_tree *tree, uint32_t node) {
    return mux_tree_label(tree, node)->kind == MUX_ELEMENT;
}

static bool count_elements(mux_locator *locator) {
    const mux_tree *tree = locator->tree;
    if (!MUX_RESERVE(locator->elements_before, tree->node_count))
        return false;
    for (uint32_t node = 0, elements = 0; node < tree->node_count; node++) {
        locator->elements_before.items[locator->elements_before.count++] = elements;
        elements += is_element(tree, node);
    }
    return true;
}

bool mux_locate_index(mux_locator *locator, uint32_t node, int64_t *index) {
    const mux_tree *tree = locator->tree;
    *index = -1;
    if (!is_element(tree, node))
        node = mux_tree_parent(tree, node);
    if (node == MUX_NONE || !is_element(tree, node))
        return true;
    mux_node_place origin = origin_of(locator, node);
    if (origin.index == MUX_UNKNOWN_INDEX)
        return true;
    if (tree->view == MUX_VIEW_BASE) {
        *index = (int64_t)(origin.index + (node - origin.node) - !is_element(tree, origin.node));
        return true;
    }
    if (!locator->elements_before.count && !count_elements(locator))
        return false;
    const uint32_t *before = locator->elements_before.items;
    *index = (int64_t)(origin.index + (before[node] - before[origin.node]));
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
    if (!*name) /* MUX_NONE + 1 is 0 */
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
        table.name_of_label && table.tallies && MUX_RESERVE(locator->ordinals, tree->node_count);
    for (uint32_t place = tree->root_count; ok && place < tree->node_count; place++) {
        uint32_t node = tree->levels.order[place], parent = mux_tree_parent(tree, node);
        struct tally *tally = tally_for(&table, node);
        ok = tally != NULL;
        if (ok) {
            *tally = (struct tally){parent, tally->parent == parent ? tally->count + 1 : 1};
            locator->ordinals.items[node] = tally->count;
        }
    }
    locator->ordinals.count = ok ? tree->node_count : 0;
    mux_intern_free(&table.names);
    free(table.name_of_label);
    free(table.tallies);
    return ok;
}

static void append_xml_step(const mux_label *label, uint64_t place, mux_buffer *path) {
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

/* A step of a JSON Pointer. Only values have one: a value's type or text gets the value's own. */
static void append_json_step(const mux_label *label, uint64_t place, mux_buffer *path) {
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

static uint64_t ordinal_of(mux_locator *locator, uint32_t node) {
    const mux_node_place *place = locator->place_count ? place_of(locator, node) : NULL;
    return place && place->node == node ? place->ordinal : locator->ordinals.items[node];
}

/* Cuts the last path back to the ancestor that it shares with `node`, and puts the nodes below that
 * in `pending`. A root has no step. */
static bool rewind_path(mux_locator *locator, uint32_t node) {
    const mux_path_end *ends = locator->path_ends.items;
    size_t kept = locator->path.failed ? 0 : locator->path_ends.count;
    locator->pending.count = 0;
    for (uint32_t parent;; node = parent) {
        while (kept && ends[kept - 1].node > node)
            kept--;
        if (kept && ends[kept - 1].node == node)
            break;
        parent = mux_tree_parent(locator->tree, node);
        if (parent == MUX_NONE) {
            kept = 0;
            break;
        }
        if (!MUX_PUSH(locator->pending, node))
            return false;
    }
    locator->path_ends.count = kept;
    locator->path.size = kept ? ends[kept - 1].size : 0;
    locator->path.failed = false;
    return MUX_RESERVE(locator->path_ends, locator->pending.count);
}

bool mux_locate_path(mux_locator *locator, uint32_t node, mux_str *path) {
    const mux_tree *tree = locator->tree;
    if ((!locator->ordinals.count && !number_namesakes(locator)) || !rewind_path(locator, node))
        return false;
    bool is_xml = tree->syntax->format == MUX_FORMAT_XML;
    while (locator->pending.count) {
        uint32_t step = locator->pending.items[--locator->pending.count];
        (is_xml ? append_xml_step : append_json_step)(mux_tree_label(tree, step),
                                                      ordinal_of(locator, step), &locator->path);
        locator->path_ends.items[locator->path_ends.count++] =
            (mux_path_end){step, locator->path.size};
    }
    *path = is_xml && !locator->path.size ? mux_str_of("/") : mux_buffer_str(&locator->path);
    return !locator->path.failed;
}
