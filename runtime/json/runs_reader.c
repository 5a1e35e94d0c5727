/* The two readers that give a run (see walk.h) as a piece: of records, and of documents. */
#include "runtime/json/json.h"
#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"
#include "runtime/json/walk.h"

enum {
    SEEK_STEP = 4 << 20,
    SHALLOW = 8 /* up to this depth, copying each item's ancestors is cheap */
};

static bool start_walk(mux_stream *stream, mux_error *error) {
    mux_json_walk *walk = stream->state;
    walk->checker = mux_json_new_checker(mux_json_walk_form(stream), &stream->load);
    if (stream->load.recovers && !(walk->tokens = calloc(1, sizeof *walk->tokens)))
        return mux_fail_memory(error);
    return true;
}

static bool start_records(mux_stream *stream, mux_error *error) {
    mux_json_walk *walk = stream->state;
    walk->has_pointer = true;
    return mux_json_pointer_parse(&walk->pointer, stream->options->records,
                                  stream->load.advises_flags, error) &&
           start_walk(stream, error);
}

/* The source must be stable. */
static bool has_second_document(const mux_stream *stream) {
    mux_str text = stream->source.window;
    mux_json_skim skim = {.is_at_top = true};
    return mux_json_kernels_for(stream->load.isa)->skim(&skim, text, 0) &&
           mux_json_skip_blanks(text, skim.whole.size) < text.size;
}

static bool start_documents(mux_stream *stream, mux_error *error) {
    mux_json_walk *walk = stream->state;
    const mux_read_options *options = stream->options;
    walk->guide = mux_json_can_cut(options) ? options->cutting : NULL;
    if (options->splits && !options->resume && !walk->guide && !has_second_document(stream))
        return mux_refuse_to_split(stream, true, error);
    return start_walk(stream, error);
}

static void end(mux_stream *stream) {
    mux_json_walk *walk = stream->state;
    mux_json_pointer_free(&walk->pointer);
    mux_buffer_free(&walk->checker.closers);
    mux_buffer_free(&walk->keys);
    mux_buffer_free(&walk->key);
    free(walk->levels.items);
    if (walk->tokens)
        mux_buffer_free(&walk->tokens->open);
    free(walk->tokens);
}

/* Where each item has its own copy of deep ancestors, only a small piece keeps the tree small. */
static size_t aimed_size(const mux_stream *stream) {
    const mux_json_walk *walk = stream->state;
    size_t depth = walk->levels.count;
    if (stream->options->shares_ancestors || !walk->has_pointer)
        return mux_aimed_piece_size(stream, walk->keys.size + depth);
    return depth > SHALLOW ? stream->piece_size * SHALLOW / depth + 1 : stream->piece_size;
}

/* Only what follows a document shows that it was valid, so its end is an empty piece of its own. */
static bool ends_cut_document(mux_stream *stream, mux_piece *piece) {
    mux_json_walk *walk = stream->state;
    if (!walk->is_cut_document || walk->levels.count || !(walk->at_item || walk->at_end))
        return false;
    walk->is_cut_document = false;
    if (mux_json_is_continued(stream->source.window, 0))
        return false;
    piece->part = (mux_document_part){.is_part = true, .is_last = true, .open_before = 1};
    return true;
}

static void cut(mux_stream *stream, mux_piece *piece) {
    mux_json_walk *walk = stream->state;
    mux_buffer *notices = &piece->storage->notices;
    if (!mux_json_walk_to_run(stream, stream->piece_size, notices, &piece->failure))
        return;
    piece->is_last = walk->at_end || (walk->at_item && stream->source.position >= stream->limit);
    if (ends_cut_document(stream, piece) || piece->is_last || !walk->at_item)
        return;
    mux_json_note_run(stream, &piece->notes);
    if (piece->notes.failed) {
        mux_fail_memory(&piece->failure);
        return;
    }
    mux_json_goal goal = {aimed_size(stream), stream->limit,
                          stream->options->wants_places && walk->levels.count};
    size_t levels_seen = walk->levels_seen, depth = walk->levels_seen = walk->levels.count;
    size_t size = mux_json_pass_run(stream, goal, notices, &piece->failure);
    if (!size && walk->levels_seen > levels_seen)
        walk->levels_seen = levels_seen;
    if (size && depth && walk->guide) {
        piece->part = (mux_document_part){.is_part = true, .open_before = levels_seen};
        walk->is_cut_document = true;
    }
    piece->is_last = walk->at_end;
    mux_stream_take(stream, size, piece);
}

/* Reports a container that never ends, a fault that all later splits would otherwise miss. */
static bool seek_past_run(mux_stream *stream, uint64_t offset, mux_error *error) {
    const mux_json_walk *walk = stream->state;
    mux_json_form form = mux_json_walk_form(stream);
    size_t size = mux_json_pass_run(stream, (mux_json_goal){SEEK_STEP, offset, true}, NULL, error);
    if (size && walk->at_end && mux_json_outer_closer(form.shape) &&
        !mux_json_check(stream->source.window, form, &stream->load, &(size_t){0}, error))
        mux_position_shift(mux_stream_position(stream), error);
    mux_stream_skip(stream, size);
    return !error->code;
}

static bool seek(mux_stream *stream, uint64_t offset, mux_error *error) {
    const mux_json_walk *walk = stream->state;
    mux_source *source = &stream->source;
    mux_error failure = {0};
    while (!walk->at_end && !(walk->at_item && source->position >= offset)) {
        if (!mux_budget_check(source->budget, &failure) ||
            (walk->at_item && !seek_past_run(stream, offset, &failure)) ||
            !mux_json_walk_to_run(stream, SEEK_STEP, NULL, &failure))
            return mux_pass_on(&failure, error);
        mux_source_release(source, source->position);
    }
    return true;
}

/* Even the first seek goes as far as an item. */
static bool lacks_records(mux_stream *stream) {
    return !((const mux_json_walk *)stream->state)->has_met_item;
}

const mux_piece_reader mux_json_records_reader = {.name = "json",
                                                  .state_size = sizeof(mux_json_walk),
                                                  .start = start_records,
                                                  .end = end,
                                                  .cut = cut,
                                                  .load = mux_json_load_run,
                                                  .seek = seek,
                                                  .lacks_records = lacks_records,
                                                  .save = mux_json_save_records,
                                                  .restore = mux_json_restore_records};

const mux_piece_reader mux_json_documents_reader = {.name = "jsons",
                                                    .state_size = sizeof(mux_json_walk),
                                                    .start = start_documents,
                                                    .end = end,
                                                    .cut = cut,
                                                    .load = mux_json_load_run,
                                                    .seek = seek,
                                                    .save = mux_json_save_documents,
                                                    .restore = mux_json_restore_documents};
