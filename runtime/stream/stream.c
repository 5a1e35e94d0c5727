#include "runtime/stream/stream.h"

enum {
    COUNTING_SIZE = 4 << 20,
    LARGE_ANCESTORS = 64 << 10
};

size_t mux_least_piece_size(size_t ancestors_size) {
    return ancestors_size > LARGE_ANCESTORS ? ancestors_size : 0;
}

size_t mux_aimed_piece_size(const mux_stream *stream, size_t ancestors_size) {
    size_t least = mux_least_piece_size(ancestors_size);
    return least > stream->piece_size ? least : stream->piece_size;
}

bool mux_refuse_to_split(const mux_stream *stream, bool may_be_lines, mux_error *error) {
    bool has_flags = stream->load.advises_flags;
    const char *for_lines =
        has_flags ? "; for JSON Lines, give --format jsonl" : "; for JSON Lines, set the format";
    return mux_fail(error, MUX_ERROR_ARGUMENT,
                    "cannot split a single document; if the query can be answered for each record "
                    "alone, name its records%s%s",
                    has_flags ? " with --records" : "", may_be_lines ? for_lines : "");
}

/* Counts lines from the mark up to `offset`. `at` points to the byte there, and those since the
 * mark must still be in memory before it. */
static void catch_up(const mux_source *source, mux_bookmark *mark, const char *at,
                     uint64_t offset) {
    while (mark->offset < offset) {
        uint64_t behind = offset - mark->offset;
        mux_str part = {at - behind, behind < COUNTING_SIZE ? behind : COUNTING_SIZE};
        mux_position_advance(&mark->position, part);
        if (part.size == COUNTING_SIZE)
            mux_source_release_range(source, mark->offset, mark->offset + part.size);
        mark->offset += part.size;
    }
}

mux_position mux_stream_position(mux_stream *stream) {
    catch_up(&stream->source, &stream->mark, stream->source.window.data, stream->source.position);
    return stream->mark.position;
}

mux_position mux_piece_position(const mux_stream *stream, mux_piece *piece) {
    catch_up(&stream->source, &piece->mark, piece->bytes.data, piece->offset);
    return piece->mark.position;
}

/* Whether lines are counted as the input goes by, and not just when an error needs them. */
static bool counts_lines(const mux_stream *stream) {
    if (stream->reader->counts_own_lines)
        return false;
    return !stream->source.is_stable || stream->options->wants_places ||
           stream->options->wants_lines || stream->options->keep_going || stream->load.recovers;
}

void mux_stream_skip(mux_stream *stream, size_t size) {
    mux_source_consume(&stream->source, size);
    if (counts_lines(stream))
        mux_stream_position(stream);
}

void mux_stream_take(mux_stream *stream, size_t size, mux_piece *piece) {
    mux_source *source = &stream->source;
    piece->bytes = (mux_str){source->window.data, size};
    piece->offset = source->position;
    piece->mark = stream->mark;
    if (size == source->window.size && source->at_end && piece->is_last) {
        mux_source_consume(source, size); /* nothing follows that could move it or need its lines */
        return;
    }
    mux_stream_skip(stream, size);
    if (!mux_source_keep(source, &piece->bytes, &piece->copy)) {
        piece->bytes.size = 0;
        mux_fail_memory(&piece->failure);
    }
}

void mux_piece_skip(mux_piece *piece, const mux_error *error) {
    mux_add_notice(&piece->storage->notices, MUX_NOTICE_SKIP, error);
}

void mux_piece_clear(mux_piece *piece) {
    mux_buffer_clear(&piece->notes);
    mux_buffer_clear(&piece->copy);
    piece->bytes = mux_str_of("");
    piece->offset = piece->mark.offset = 0;
    piece->is_last = piece->has_tree = false;
    piece->hints = 0;
    piece->part = (mux_document_part){0};
    piece->map.records.count = piece->map.places.count = 0;
    piece->failure.code = MUX_OK;
}

void mux_piece_free(mux_piece *piece) {
    mux_buffer_free(&piece->notes);
    mux_buffer_free(&piece->copy);
    free(piece->map.records.items);
    free(piece->map.places.items);
}
