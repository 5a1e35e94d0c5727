#include "runtime/stream/row.h"

void mux_cut_whole(mux_stream *stream, mux_piece *piece) {
    piece->is_last = true;
    if (mux_source_fill_all(&stream->source, &piece->failure))
        mux_stream_take(stream, stream->source.window.size, piece);
}

void mux_load_whole(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    const mux_format_row *row = (const mux_format_row *)stream->reader;
    piece->has_tree = row->load(piece->bytes, &stream->load, storage, &piece->failure);
}
