#include "runtime/pipeline/open.h"

#include "runtime/format/format.h"
#include "runtime/pipeline/split.h"

enum {
    PIECE_SIZE = 256 << 10, /* with its tree, about what a core's own cache holds */
};

bool mux_stream_open(mux_stream *stream, const mux_origin *origin, const mux_read_options *options,
                     mux_error *error) {
    stream->options = options;
    stream->load = options->load;
    stream->load.path = origin->path;
    stream->piece_size = options->piece_size ? options->piece_size : PIECE_SIZE;
    stream->limit = UINT64_MAX;
    if (!mux_source_open(&stream->source, origin, error))
        return false;
    const mux_piece_reader *reader = mux_choose_reader(&stream->source, options, error);
    if (!reader)
        return false;
    stream->mark = (mux_bookmark){stream->source.position, MUX_FIRST_POSITION};
    stream->state = calloc(1, reader->state_size + 1);
    if (!stream->state)
        return mux_fail_memory(error);
    stream->reader = reader;
    return (!options->splits || mux_check_splittable(stream, error)) &&
           (!reader->start || reader->start(stream, error));
}

void mux_stream_close(mux_stream *stream) {
    if (stream->reader && stream->reader->end)
        stream->reader->end(stream);
    free(stream->state);
    stream->reader = NULL;
    stream->state = NULL;
    mux_source_close(&stream->source);
}
