/* Loads a run (see walk.h) as a piece. */
#include "runtime/json/json.h"
#include "runtime/json/scanner.h"
#include "runtime/json/walk.h"

typedef struct place {
    uint64_t item;  /* how many come before it in its container */
    uint64_t value; /* and in its document */
} place;

typedef struct notes_header {
    mux_json_form form;
    place first;
    size_t depth;
} notes_header;

/* A piece's notes hold a header, the ancestors' labels, their places, and the bytes of their
 * keys. */
typedef struct piece_notes {
    notes_header header;
    const mux_label *labels;      /* of the ancestors */
    const mux_node_place *places; /* with `node` not yet set */
} piece_notes;

void mux_json_note_run(const mux_stream *stream, mux_buffer *notes) {
    const mux_json_walk *walk = stream->state;
    const mux_json_level *levels = walk->levels.items;
    size_t count = walk->levels.count;
    size_t keys_at = sizeof(notes_header) + count * (sizeof(mux_label) + sizeof(mux_node_place));
    if (!mux_buffer_reserve(notes, keys_at + walk->keys.size + 1)) /* so that the keys never move */
        return;
    notes_header header = {
        mux_json_walk_form(stream), {count ? levels[count - 1].items : 0, walk->values}, count};
    mux_buffer_append(notes, &header, sizeof header);
    for (size_t depth = 0; depth < count; depth++) {
        mux_label label = {.kind = MUX_ELEMENT};
        label.unnamed = !depth || walk->checker.closers.data[depth - 1] == ']';
        if (!label.unnamed)
            label.name = label.local =
                (mux_str){notes->data + keys_at + levels[depth].key_start, levels[depth].key_size};
        mux_buffer_append(notes, &label, sizeof label);
    }
    for (size_t depth = 0; depth < count; depth++) {
        bool is_item = depth && walk->checker.closers.data[depth - 1] == ']';
        mux_node_place ancestor = {levels[depth].index, is_item ? levels[depth - 1].items : 1, 0};
        mux_buffer_append(notes, &ancestor, sizeof ancestor);
    }
    mux_buffer_append(notes, walk->keys.data, walk->keys.size);
}

static piece_notes notes_of(const mux_piece *piece) {
    piece_notes notes = {.labels = (const void *)(piece->notes.data + sizeof notes.header)};
    memcpy(&notes.header, piece->notes.data, sizeof notes.header);
    notes.places = (const void *)(notes.labels + notes.header.depth);
    return notes;
}

/* An ancestor is one node, or two with its type. */
static uint32_t ancestor_size(const mux_tree *tree) {
    return tree->view & MUX_ATTRIBUTE ? 2 : 1;
}

/* In level order, the roots come first, and the items of a shared tree right after the nodes above
 * them. */
static bool list_records(const mux_tree *tree, size_t depth, bool is_shared, mux_record_map *map) {
    const uint32_t *order = tree->levels.order;
    uint32_t above = (uint32_t)depth * ancestor_size(tree), array = above - ancestor_size(tree);
    uint32_t from = is_shared ? above : 0, to = is_shared ? above : tree->root_count;
    while (is_shared && to < tree->node_count && mux_tree_parent(tree, order[to]) == array)
        to++;
    if (!MUX_RESERVE(map->records, to - from))
        return false;
    for (uint32_t at = from; at < to; at++)
        map->records.items[map->records.count++] = (mux_record_range){
            order[at] + (is_shared ? 0 : above), at + 1 < to ? order[at + 1] : tree->node_count};
    return true;
}

static bool list_places(const mux_tree *tree, const piece_notes *notes, mux_record_map *map) {
    place next = notes->header.first;
    uint32_t node = 0;
    for (size_t i = 0; i < map->records.count; i++) {
        mux_record_range record = map->records.items[i];
        for (const mux_node_place *above = notes->places; node < record.first;
             above++, node += ancestor_size(tree))
            if (!MUX_PUSH(map->places, (mux_node_place){above->index, above->ordinal, node}))
                return false;
        next.item++;
        if (!MUX_PUSH(map->places, (mux_node_place){next.value, next.item, node}))
            return false;
        for (; node < record.end; node++)
            next.value += mux_tree_label(tree, node)->kind == MUX_ELEMENT;
    }
    return true;
}

static bool load_tree(const mux_stream *stream, mux_piece *piece, const mux_json_slice *slice,
                      mux_storage *storage) {
    size_t good;
    mux_json_outcome outcome = mux_json_scan(slice, &stream->load, storage, &good, &piece->failure);
    if (outcome != MUX_JSON_REFUSED)
        return outcome == MUX_JSON_LOADED;
    bool has_tree = mux_json_salvage(*slice, good, mux_piece_position(stream, piece), &stream->load,
                                     storage, &piece->failure);
    if (stream->options->records)
        mux_json_advise_skipping(&stream->load, "record", &piece->failure);
    return has_tree;
}

void mux_json_load_run(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    const mux_read_options *options = stream->options;
    if (piece->part.is_last) {
        mux_json_slice nothing = {piece->bytes, {.shape = MUX_JSON_LINES}, .first_line = 1};
        piece->has_tree = load_tree(stream, piece, &nothing, storage);
    }
    if (!piece->bytes.size)
        return;
    piece_notes notes = notes_of(piece);
    mux_json_slice slice = {
        piece->bytes, notes.header.form,  mux_json_start_of(stream, piece).line,
        notes.labels, notes.header.depth, options->shares_ancestors || !options->records};
    piece->has_tree = load_tree(stream, piece, &slice, storage);
    if (!piece->has_tree || !slice.depth)
        return;
    if (!list_records(&storage->tree, slice.depth, slice.shares_ancestors, &piece->map) ||
        (options->wants_places && !list_places(&storage->tree, &notes, &piece->map)))
        piece->has_tree = mux_fail_memory(&piece->failure);
}
