/* Reads JSON Lines in pieces. A search for a line end is enough to cut them. */
#include "runtime/json/checker.h"
#include "runtime/json/json.h"
#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"
#include "runtime/json/lines.h"

typedef struct lines {
    mux_json_form form;
    bool cuts_at_any_line; /* and not only between documents */
} lines;

static bool start_lines(mux_stream *stream, mux_error *error) {
    lines *state = stream->state;
    (void)error;
    bool is_guessed = stream->options->format == MUX_FORMAT_AUTO;
    state->form = (mux_json_form){
        MUX_JSON_LINES, is_guessed,
        is_guessed && mux_json_lines_end_with_cr(stream->source.window, stream->load.isa)};
    state->cuts_at_any_line = !is_guessed;
    return true;
}

/* The first place to cut after `from`, or 0. */
static size_t next_cut(const lines *state, mux_str text, size_t from) {
    char line_end = mux_json_line_end(state->form);
    if (!state->cuts_at_any_line)
        return mux_json_next_break(text, from, line_end);
    const char *end =
        from < text.size ? memchr(text.data + from, line_end, text.size - from) : NULL;
    return end ? (size_t)(end + 1 - text.data) : 0;
}

/* The last place to cut in what a pipe has given so far, or 0. A line that nothing follows yet ends
 * a document if its brackets close. */
static size_t last_cut(const mux_stream *stream, size_t from, mux_json_skim *skim) {
    const lines *state = stream->state;
    mux_str text = stream->source.window;
    char line_end = mux_json_line_end(state->form);
    const char *end = memrchr(text.data + from, line_end, text.size - from);
    size_t size = end ? (size_t)(end + 1 - text.data) : 0;
    if (state->cuts_at_any_line)
        return size;
    size_t last_break = mux_json_last_break(text, from, line_end);
    if (last_break || !size)
        return last_break;
    mux_json_kernels_for(stream->load.isa)->skim(skim, text, SIZE_MAX);
    return skim->whole.size <= size && mux_json_skip_blanks(text, skim->whole.size) >= size ? size
                                                                                            : 0;
}

/* Reads until the window holds a whole line, and returns the size of about `wanted` bytes of lines.
 * At the end of the input the last line needs no end. */
static size_t await_lines(mux_stream *stream, size_t wanted, mux_error *error) {
    mux_source *source = &stream->source;
    mux_json_skim skim = {.is_at_top = true};
    for (size_t searched = 0;; searched = source->window.size) {
        if (!mux_source_fill(source, searched + 1, searched + wanted, error))
            return 0;
        mux_str window = source->window;
        if (window.size <= wanted && source->at_end)
            return window.size;
        size_t size =
            next_cut(stream->state, window, searched > wanted - 1 ? searched : wanted - 1);
        if (size || source->at_end)
            return size ? size : window.size;
        if ((size = last_cut(stream, searched, &skim)))
            return size;
    }
}

static void cut(mux_stream *stream, mux_piece *piece) {
    mux_source *source = &stream->source;
    uint64_t left = stream->limit > source->position ? stream->limit - source->position : 0;
    size_t wanted = left < stream->piece_size ? left : stream->piece_size;
    size_t size = wanted ? await_lines(stream, wanted, &piece->failure) : 0;
    piece->is_last = size >= left || (size == source->window.size && source->at_end);
    mux_stream_take(stream, size, piece);
}

static void load(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    const lines *state = stream->state;
    mux_position start = mux_json_start_of(stream, piece);
    uint64_t line =
        start.line - (start.after_return && piece->bytes.size && *piece->bytes.data == '\n');
    mux_json_slice slice = {piece->bytes, mux_json_form_to_scan(state->form), .first_line = line};
    mux_json_outcome outcome =
        mux_json_scan(&slice, &stream->load, storage, &(size_t){0}, &piece->failure);
    piece->has_tree = outcome == MUX_JSON_LOADED;
    if (outcome != MUX_JSON_REFUSED)
        return;
    slice.form = state->form;
    bool skips = stream->options->keep_going || stream->load.recovers;
    piece->has_tree = mux_json_salvage_lines(slice, mux_piece_position(stream, piece), skips,
                                             &stream->load, storage, &piece->failure);
    mux_json_advise_skipping(&stream->load, "line", &piece->failure);
}

/* A line starts right after the previous line end. A split must not start inside a CRLF. */
static bool seek(mux_stream *stream, uint64_t offset, mux_error *error) {
    mux_source *source = &stream->source;
    const mux_str *window = &source->window;
    for (size_t least = 1; offset > source->position && (window->size || !source->at_end);) {
        if (!mux_source_fill(source, least, 0, error))
            return false;
        /* Short of the offset, any cut will do to move the window on. */
        uint64_t from = offset - source->position - 1;
        size_t size =
            next_cut(stream->state, *window, from < window->size ? from : window->size / 2);
        if (size == window->size && !source->at_end)
            size = 0; /* an LF may follow */
        size += size && size < window->size && !memcmp(window->data + size - 1, "\r\n", 2);
        mux_stream_skip(stream, size || !source->at_end ? size : window->size);
        least = (size ? 1 : 2) * window->size + 1;
    }
    return true;
}

/* A split must end by the same rule that the plan used to start the next one. */
static void save(const mux_stream *stream, mux_buffer *out) {
    if (!((const lines *)stream->state)->cuts_at_any_line)
        mux_buffer_put(out, 1);
}

static bool restore(mux_stream *stream, mux_str saved) {
    ((lines *)stream->state)->cuts_at_any_line = !saved.size;
    return saved.size <= 1;
}

const mux_piece_reader mux_json_lines_reader = {.name = "jsonl",
                                                .state_size = sizeof(lines),
                                                .start = start_lines,
                                                .cut = cut,
                                                .load = load,
                                                .seek = seek,
                                                .save = save,
                                                .restore = restore};
