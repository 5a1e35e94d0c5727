#include "runtime/pipeline/open.h"

#include "runtime/container/container.h"
#include "runtime/format/format.h"
#include "runtime/pipeline/split.h"

enum {
    PIECE_SIZE = 256 << 10, /* with its tree, about what a core's own cache holds */
};

static bool open_source(mux_source *source, const mux_origin *origin,
                        const mux_read_options *options, mux_error *error) {
    bool is_open = mux_source_open(source, origin, error);
    if (options->splits && (is_open || source->is_folder) && mux_is_container(source))
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "cannot split a folder or an archive; share out its files instead");
    return is_open;
}

bool mux_stream_open(mux_stream *stream, const mux_origin *origin, const mux_read_options *options,
                     mux_error *error) {
    stream->options = options;
    stream->load = options->load;
    stream->piece_size = options->piece_size ? options->piece_size : PIECE_SIZE;
    stream->limit = UINT64_MAX;
    if (!stream->source.is_open && !open_source(&stream->source, origin, options, error))
        return false;
    stream->load.path = stream->source.path;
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
