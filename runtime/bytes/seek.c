#include "runtime/bytes/seek.h"

#include "runtime/bytes/decompress.h"

bool mux_source_can_seek(const mux_source *source) {
    return source->is_stable || (source->decoder == &mux_bzip2_decoder && source->below->is_stable);
}

mux_str mux_source_stored_bytes(const mux_source *source) {
    source = source->below ? source->below : source;
    return (mux_str){source->window.data - source->position,
                     source->position + source->window.size};
}

static bool note_checkpoint(mux_source *source, mux_checkpoint checkpoint) {
    size_t count = source->checkpoints.count;
    return (count && source->checkpoints.items[count - 1].position == checkpoint.position) ||
           MUX_PUSH(source->checkpoints, checkpoint);
}

bool mux_source_build_index(mux_source *source, mux_error *error) {
    if (source->is_stable)
        return true;
    mux_source pass = {0};
    mux_source_inherit(&pass, source);
    bool ok = mux_source_open_memory(&pass, mux_source_stored_bytes(source), error);
    while (ok && !pass.at_end) {
        uint64_t from = mux_source_stored_position(&pass);
        ok = (note_checkpoint(source, mux_bzip2_checkpoint(pass.decoder_state)) ||
              mux_fail_memory(error)) &&
             mux_source_fill(&pass, 1, 0, error);
        mux_source_consume(&pass, pass.window.size);
        mux_source_release_range(source->below, from, mux_source_stored_position(&pass));
    }
    source->size = pass.position;
    mux_source_free(&pass);
    return ok;
}

uint64_t mux_source_size(const mux_source *source) {
    return source->is_stable ? mux_source_stored_bytes(source).size : source->size;
}

mux_seek_hint mux_source_seek_hint(const mux_source *source) {
    mux_seek_hint hint = {.size = mux_source_size(source)};
    for (size_t low = 0, high = source->checkpoints.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (source->checkpoints.items[middle].position > source->position) {
            high = middle;
        } else {
            hint.checkpoint = source->checkpoints.items[middle];
            low = middle + 1;
        }
    }
    return hint;
}

static void restart_at(mux_source *source, mux_checkpoint checkpoint) {
    mux_source *below = source->below;
    below->window = mux_source_stored_bytes(source);
    below->position = 0;
    mux_source_consume(below, checkpoint.place.bit / 8);
    mux_bzip2_restart(source->decoder_state, checkpoint);
    source->buffer.size = source->window.size = 0;
    source->position = checkpoint.position;
    source->failure.code = MUX_OK;
}

static bool fail_position(mux_error *error) {
    return mux_fail(error, MUX_ERROR_ARGUMENT, "the input has no such position");
}

bool mux_source_jump(mux_source *source, uint64_t position, mux_seek_hint hint, mux_error *error) {
    mux_checkpoint checkpoint = hint.checkpoint;
    bool is_place = checkpoint.place.bit <= 8 * mux_source_stored_bytes(source).size &&
                    (checkpoint.place.level || checkpoint.place.bit % 8 == 0);
    if (position < source->position || checkpoint.position > position || !is_place)
        return fail_position(error);
    source->size = hint.size;
    if (!source->at_end && checkpoint.position > source->position + source->window.size)
        restart_at(source, checkpoint);
    while (position - source->position > source->window.size) {
        if (source->at_end)
            return fail_position(error);
        mux_source_consume(source, source->window.size);
        if (!mux_source_fill(source, 1, 0, error))
            return false;
    }
    mux_source_consume(source, position - source->position);
    return true;
}
