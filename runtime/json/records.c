/* Streams the items of an array. The checker walks up to the array and on from its end; between
 * the two, a skim finds commas to cut at, and the scanner checks the items as it loads them. */
#include "runtime/json/checker.h"
#include "runtime/json/json.h"
#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"
#include "runtime/json/pointer.h"

enum {
    LONG_TOKEN = 1 << 20,
    SEEK_STEP = 4 << 20,
    SHALLOW = 8 /* ancestors that each item of a whole piece can afford a copy of */
};

/* The next item's place. It starts a piece's notes; the ancestors' labels follow, then their
 * places. */
typedef struct place {
    uint64_t item;  /* in its array */
    uint64_t value; /* among the values of its document */
} place;

typedef struct records {
    mux_json_pointer pointer;
    size_t pointer_size;
    mux_json_checker checker;
    mux_buffer key;
    place next;
    size_t on_path;      /* how many of the open containers the pointer leads through or to */
    uint64_t *indexes;   /* of those, among the values of their document */
    uint64_t items_seen; /* in the innermost of those */
    bool key_matches;    /* the last key there is the pointer's */
    bool at_item, on_new_line, at_end, has_met_item;
    char found; /* how the value at the pointer starts, an array for choice; 0 if there is none */
} records;

static bool start(mux_stream *stream, mux_error *error) {
    records *state = stream->state;
    const char *pointer = stream->options->records;
    state->checker.advises_flags = stream->load.advises_flags;
    state->pointer_size = strlen(pointer);
    if (!mux_json_pointer_parse(&state->pointer, pointer, stream->load.advises_flags, error))
        return false;
    state->indexes = calloc(state->pointer.steps.count + 1, sizeof *state->indexes);
    return state->indexes || mux_fail_memory(error);
}

static void end(mux_stream *stream) {
    records *state = stream->state;
    mux_json_pointer_free(&state->pointer);
    mux_buffer_free(&state->checker.closers);
    mux_buffer_free(&state->key);
    free(state->indexes);
}

static void follow_value(records *state, size_t depth, char first) {
    state->next.value++;
    if (depth != state->on_path)
        return;
    if (depth && !(state->checker.closers.data[depth - 1] == '}'
                       ? state->key_matches
                       : state->items_seen++ == state->pointer.steps.items[depth - 1].index))
        return;
    bool arrived = depth == state->pointer.steps.count;
    if (arrived && state->found != '[')
        state->found = first;
    if (first == '[' || (first == '{' && !arrived)) {
        state->indexes[state->on_path++] = state->next.value - 1;
        state->items_seen = state->next.item = 0;
    }
}

static void follow_close(records *state) {
    if (state->on_path <= state->checker.closers.size)
        return;
    if (--state->on_path) /* in an array, no later item can be on the path */
        state->items_seen = state->pointer.steps.items[state->on_path - 1].index + 1;
}

/* `depth` is that before the token. */
static void follow(records *state, mux_json_token token, mux_str text, size_t depth) {
    state->on_new_line = false;
    state->at_end = token == MUX_JSON_TOKEN_END;
    if (token == MUX_JSON_TOKEN_VALUE) {
        follow_value(state, depth, text.data[0]);
    } else if (token == MUX_JSON_TOKEN_KEY && depth == state->on_path) {
        mux_str key = mux_json_unescape((mux_str){text.data + 1, text.size - 2}, &state->key);
        state->key_matches = mux_str_equal(key, state->pointer.steps.items[depth - 1].key);
    } else {
        follow_close(state);
    }
}

static bool check_found(const mux_stream *stream, mux_error *error) {
    const records *state = stream->state;
    const char *pointer = stream->options->records;
    const char *subject = stream->load.advises_flags ? "--records" : "reading by records";
    if (!state->found)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "%s: there is no value at '%.200s'%s", subject,
                        pointer, strcmp(pointer, "/") == 0 ? "; the top value is at ''" : "");
    return state->found == '[' ||
           mux_fail(error, MUX_ERROR_ARGUMENT,
                    "%s needs an array, but the value at '%.200s' is of type %s", subject, pointer,
                    mux_json_type_name(state->found));
}

/* Steps over the token at the start of the window, or waits for more of it. */
static bool walk_token(mux_stream *stream, mux_error *error) {
    records *state = stream->state;
    mux_source *source = &stream->source;
    size_t size, depth = state->checker.closers.size, held = source->window.size;
    mux_json_token token =
        mux_json_check_token(&state->checker, source->window, source->at_end, &size, error);
    if (token == MUX_JSON_TOKEN_PARTIAL) /* doubling keeps the retries on a long string linear */
        return mux_source_fill(source, held < LONG_TOKEN ? held + 1 : 2 * held, 2 * held, error);
    if (token == MUX_JSON_TOKEN_FAULT) {
        mux_position_shift(mux_stream_position(stream), error);
        return false;
    }
    follow(state, token, (mux_str){source->window.data, size}, depth);
    mux_stream_skip(stream, size);
    if (state->key.failed)
        return mux_fail_memory(error);
    return !state->at_end || check_found(stream, error);
}

static void skip_blanks(mux_stream *stream) {
    records *state = stream->state;
    mux_str window = stream->source.window;
    size_t size = mux_json_skip_blanks(window, 0);
    state->on_new_line |= size && memchr(window.data, '\n', size);
    mux_stream_skip(stream, size);
}

/* Walks to the first byte of an item, to the end, or for about `most` bytes. */
static bool walk(mux_stream *stream, size_t most, mux_error *error) {
    records *state = stream->state;
    mux_json_checker *checker = &state->checker;
    mux_source *source = &stream->source;
    for (uint64_t from = source->position; !state->at_end && source->position - from < most;) {
        if (!mux_source_fill(source, 1, 0, error))
            return false;
        if (source->window.size && mux_json_is_blank(source->window.data[0])) {
            skip_blanks(stream);
            continue;
        }
        bool closes = source->window.size && source->window.data[0] == ']';
        state->at_item = state->on_path > state->pointer.steps.count &&
                         (checker->expected == MUX_JSON_VALUE || !closes);
        state->has_met_item |= state->at_item;
        if (state->at_item)
            break;
        if (!checker->closers.size && source->window.size && state->on_new_line &&
            stream->options->format != MUX_FORMAT_JSON) {
            checker->expected = MUX_JSON_VALUE; /* the next document */
            state->next.value = 0;
        }
        if (!walk_token(stream, error))
            return false;
    }
    return true;
}

/* The offset in the window from which a comma is followed by an item at `offset` or later, or
 * about `most` if that is less. */
static size_t comma_target(const mux_source *source, uint64_t offset, size_t most) {
    size_t target = offset - source->position > most ? most : offset - source->position - 1;
    if (target >= source->window.size)
        return target;
    while (target && mux_json_is_blank(source->window.data[target]))
        target--;
    return target;
}

/* Passes over items up to a comma at `target` or later, or as many as a pipe has ready, and returns
 * their size. If the array never ends, that is all the rest, for the scanner to refuse. */
static size_t skim(mux_stream *stream, size_t target, mux_error *error) {
    records *state = stream->state;
    mux_source *source = &stream->source;
    const mux_json_kernels *kernels = mux_json_kernels_for(stream->load.isa);
    mux_json_skim found = {0};
    for (size_t seen = 0; !found.whole.size; seen = source->window.size) {
        if (!mux_source_fill(source, seen + 1, seen + target, error))
            return 0;
        if (!kernels->skim(&found, source->window, target) && source->at_end) {
            state->at_end = true;
            state->at_item = false;
            return source->window.size;
        }
    }
    state->next.item += found.whole.items;
    state->next.value += found.whole.values;
    state->at_item = false;
    state->checker.expected = found.is_closed ? MUX_JSON_SEPARATOR : MUX_JSON_VALUE;
    if (found.is_closed) {
        state->checker.closers.size--;
        state->on_new_line = false;
        follow_close(state);
    }
    return found.whole.size;
}

static void note_place(const records *state, mux_buffer *notes) {
    mux_buffer_append(notes, &state->next, sizeof state->next);
    for (size_t depth = 0; depth < state->on_path; depth++) {
        mux_label label = {.kind = MUX_ELEMENT};
        label.unnamed = !depth || state->checker.closers.data[depth - 1] == ']';
        if (!label.unnamed)
            label.name = label.local = state->pointer.steps.items[depth - 1].key;
        mux_buffer_append(notes, &label, sizeof label);
    }
    for (size_t depth = 0; depth < state->on_path; depth++) {
        bool is_item = depth && state->checker.closers.data[depth - 1] == ']';
        mux_node_place ancestor = {state->indexes[depth],
                                   is_item ? state->pointer.steps.items[depth - 1].index + 1 : 1,
                                   0};
        mux_buffer_append(notes, &ancestor, sizeof ancestor);
    }
}

/* Where each item has its own copy of deep ancestors, only a small piece keeps the tree small. */
static size_t aimed_size(const mux_stream *stream) {
    const records *state = stream->state;
    if (stream->options->shares_ancestors)
        return mux_aimed_piece_size(stream, state->pointer_size);
    return state->on_path > SHALLOW ? stream->piece_size * SHALLOW / state->on_path + 1
                                    : stream->piece_size;
}

static void cut(mux_stream *stream, mux_piece *piece) {
    records *state = stream->state;
    const mux_source *source = &stream->source;
    if (!walk(stream, stream->piece_size, &piece->failure))
        return;
    piece->is_last = state->at_end || (state->at_item && source->position >= stream->limit);
    if (piece->is_last || !state->at_item)
        return;
    note_place(state, &piece->notes);
    if (piece->notes.failed) {
        mux_fail_memory(&piece->failure);
        return;
    }
    size_t target = comma_target(source, stream->limit, aimed_size(stream));
    size_t size = skim(stream, target, &piece->failure);
    piece->is_last = state->at_end;
    mux_stream_take(stream, size, piece);
}

typedef struct piece_notes {
    place first;
    size_t depth;
    const mux_label *labels;
    const mux_node_place *places; /* but for their nodes */
} piece_notes;

static piece_notes notes_of(const mux_piece *piece) {
    piece_notes notes = {.labels = (const void *)(piece->notes.data + sizeof(place))};
    memcpy(&notes.first, piece->notes.data, sizeof(place));
    notes.depth =
        (piece->notes.size - sizeof(place)) / (sizeof(mux_label) + sizeof(mux_node_place));
    notes.places = (const void *)(notes.labels + notes.depth);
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
    place next = notes->first;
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

static bool map_records(const mux_stream *stream, mux_piece *piece, const mux_tree *tree) {
    piece_notes notes = notes_of(piece);
    return list_records(tree, notes.depth, stream->options->shares_ancestors, &piece->map) &&
           (!stream->options->wants_places || list_places(tree, &notes, &piece->map));
}

/* NULL without memory. */
static mux_json_scanner *begin(const mux_stream *stream, const mux_piece *piece,
                               mux_storage *storage) {
    piece_notes notes = notes_of(piece);
    mux_json_scanner *scanner = mux_json_begin(storage, &stream->load, piece->bytes);
    return scanner && mux_json_set_ancestors(scanner, notes.labels, notes.depth,
                                             stream->options->shares_ancestors)
               ? scanner
               : NULL;
}

static void load(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    if (!piece->notes.size)
        return;
    size_t good;
    mux_str text = piece->bytes;
    mux_json_scanner *scanner = begin(stream, piece, storage);
    bool refused = scanner && !mux_json_scan(scanner, MUX_JSON_ITEMS, 0, text.size, &good);
    if (refused || piece->is_last) { /* a last piece holds an array that never ends */
        mux_json_explain(text, MUX_JSON_ITEMS, &stream->load, &piece->failure);
        mux_position_shift(mux_piece_position(stream, piece), &piece->failure);
    }
    if (refused) {
        scanner = begin(stream, piece, storage);
        if (scanner && good)
            mux_json_scan(scanner, MUX_JSON_ITEMS, 0, good, &good);
    }
    uint64_t line = stream->options->wants_places ? mux_piece_position(stream, piece).line : 1;
    if (scanner && !mux_json_finish(scanner, line, &piece->failure))
        return;
    piece->has_tree =
        (scanner && map_records(stream, piece, &storage->tree)) || mux_fail_memory(&piece->failure);
}

static bool seek(mux_stream *stream, uint64_t offset, mux_error *error) {
    records *state = stream->state;
    mux_source *source = &stream->source;
    while (!state->at_end && !(state->at_item && source->position >= offset)) {
        if (state->at_item) {
            size_t size = skim(stream, comma_target(source, offset, SEEK_STEP), error);
            if (state->at_end) {
                mux_json_explain(source->window, MUX_JSON_ITEMS, &stream->load, error);
                if (error)
                    mux_position_shift(mux_stream_position(stream), error);
                return false;
            }
            mux_stream_skip(stream, size);
        }
        if (!walk(stream, SEEK_STEP, error))
            return false;
        mux_source_release(source, source->position);
    }
    return true;
}

/* Even the first seek goes as far as an item. */
static bool lacks_records(mux_stream *stream) {
    return !((const records *)stream->state)->has_met_item;
}

/* Nothing at the end; else the place in two numbers of eight bytes, and the open brackets. */
static void save(const mux_stream *stream, mux_buffer *out) {
    const records *state = stream->state;
    if (state->at_end)
        return;
    for (unsigned byte = 0; byte < 16; byte++)
        mux_buffer_put(out,
                       (char)((byte < 8 ? state->next.item : state->next.value) >> byte % 8 * 8));
    mux_buffer_append(out, state->checker.closers.data, state->checker.closers.size);
}

static bool restore(mux_stream *stream, mux_str saved) {
    records *state = stream->state;
    state->at_end = !saved.size;
    if (state->at_end)
        return true;
    state->on_path = state->pointer.steps.count + 1;
    if (saved.size != 16 + state->on_path)
        return false;
    for (unsigned byte = 0; byte < 16; byte++)
        *(byte < 8 ? &state->next.item : &state->next.value) |=
            (uint64_t)(unsigned char)saved.data[byte] << byte % 8 * 8;
    mux_buffer_append(&state->checker.closers, saved.data + 16, state->on_path);
    state->found = '[';
    for (size_t depth = 1; depth < state->on_path; depth++)
        state->indexes[depth] = MUX_UNKNOWN_INDEX;
    return !state->checker.closers.failed;
}

const mux_piece_reader mux_json_records_reader = {.name = "json",
                                                  .state_size = sizeof(records),
                                                  .start = start,
                                                  .end = end,
                                                  .cut = cut,
                                                  .load = load,
                                                  .seek = seek,
                                                  .lacks_records = lacks_records,
                                                  .save = save,
                                                  .restore = restore};
