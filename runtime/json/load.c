/* Whole documents, and JSON Lines both whole and in pieces. */
#include "runtime/json/checker.h"
#include "runtime/json/json.h"
#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"

/* The offset just after the next line feed, or 0 if there is none. */
static size_t after_next_feed(mux_str text, size_t from) {
    const char *feed = from < text.size ? memchr(text.data + from, '\n', text.size - from) : NULL;
    return feed ? (size_t)(feed + 1 - text.data) : 0;
}

/* Explains the line at `start`, which is at `position`, and returns where the next line starts. */
static size_t explain_line(mux_str text, size_t start, mux_position position,
                           const mux_load_options *options, mux_error *error) {
    size_t next = after_next_feed(text, start), end = next ? next - 1 : text.size;
    end -= end > start && text.data[end - 1] == '\r';
    mux_json_explain((mux_str){text.data + start, end - start}, MUX_JSON_LINES, options, error);
    if (error)
        mux_position_shift(position, error);
    return next ? next : text.size;
}

bool mux_json_load(mux_str text, bool lines, const mux_load_options *options, mux_storage *storage,
                   mux_error *error) {
    mux_json_scanner *scanner = mux_json_begin(storage, options, text);
    size_t good;
    if (!scanner)
        return mux_fail_memory(error);
    if (mux_json_scan(scanner, lines ? MUX_JSON_LINES : MUX_JSON_DOCUMENT, 0, text.size, &good))
        return mux_json_finish(scanner, 1, error);
    if (!lines)
        return mux_json_explain(text, MUX_JSON_DOCUMENT, options, error);
    mux_position position = MUX_FIRST_POSITION;
    mux_position_advance(&position, (mux_str){text.data, good});
    explain_line(text, good, position, options, error);
    return false;
}

/* No string holds a line feed, so within a document one has punctuation on a side that joins. */
static size_t document_end(mux_str text, size_t start) {
    for (size_t at = mux_json_skip_blanks(text, start); (at = after_next_feed(text, at));) {
        size_t end = at;
        while (mux_json_is_blank(text.data[end - 1]))
            end--;
        at = mux_json_skip_blanks(text, at);
        if (at < text.size && !strchr("[{,:", text.data[end - 1]) && !strchr("]},:", text.data[at]))
            return at;
    }
    return text.size;
}

bool mux_json_load_sequence(mux_str text, const mux_load_options *options, mux_storage *storage,
                            mux_error *error) {
    mux_json_scanner *scanner = mux_json_begin(storage, options, text);
    size_t good, start = 0;
    if (scanner && mux_json_scan(scanner, MUX_JSON_DOCUMENT, 0, text.size, &good))
        return mux_json_finish(scanner, 1, error); /* one alone needs no search for its end */
    if (!(scanner = mux_json_begin(storage, options, text)))
        return mux_fail_memory(error);
    for (size_t end = document_end(text, 0);
         mux_json_scan(scanner, MUX_JSON_DOCUMENT, start, end, &good);
         start = end, end = document_end(text, start))
        if (end == text.size)
            return mux_json_finish(scanner, 1, error);
    mux_json_explain((mux_str){text.data + start, text.size - start}, MUX_JSON_DOCUMENT, options,
                     error);
    mux_position position = MUX_FIRST_POSITION;
    mux_position_advance(&position, (mux_str){text.data, start});
    if (error)
        mux_position_shift(position, error);
    return false;
}

bool mux_json_is_balanced(mux_str text, mux_isa isa) {
    /* As the items of an array, with a comma to mark their end. */
    mux_json_skim skim = {0};
    const mux_json_kernels *kernels = mux_json_kernels_for(isa);
    if (kernels->skim(&skim, text, SIZE_MAX))
        return false;
    char tail[64];
    size_t size = text.size - skim.scanned.size;
    memcpy(tail, text.data + skim.scanned.size, size);
    tail[size] = ',';
    skim.scanned.size = 0;
    return kernels->skim(&skim, (mux_str){tail, size + 1}, size);
}

/* Reads until the window holds a whole line, and returns the size of about `wanted` bytes of lines.
 * At the end of the input the last line needs no line feed. */
static size_t await_lines(mux_source *source, size_t wanted, mux_error *error) {
    for (size_t searched = 0;; searched = source->window.size) {
        if (!mux_source_fill(source, searched + 1, searched + wanted, error))
            return 0;
        mux_str window = source->window;
        if (window.size <= wanted && source->at_end)
            return window.size;
        size_t size = after_next_feed(window, searched > wanted - 1 ? searched : wanted - 1);
        if (size || source->at_end)
            return size ? size : window.size;
        const char *feed = memrchr(window.data + searched, '\n', window.size - searched);
        if (feed)
            return (size_t)(feed + 1 - window.data);
    }
}

static void cut_lines(mux_stream *stream, mux_piece *piece) {
    mux_source *source = &stream->source;
    uint64_t left = stream->limit > source->position ? stream->limit - source->position : 0;
    size_t wanted = left < stream->piece_size ? left : stream->piece_size;
    size_t size = wanted ? await_lines(source, wanted, &piece->failure) : 0;
    piece->is_last = size >= left || (size == source->window.size && source->at_end);
    mux_stream_take(stream, size, piece);
}

typedef MUX_ARRAY(size_t) offsets;

/* Lists the start and end of each run of good lines, given that of the first. */
static bool find_good_lines(const mux_stream *stream, mux_piece *piece, mux_storage *storage,
                            size_t good, offsets *runs) {
    mux_str text = piece->bytes;
    mux_position position = mux_piece_position(stream, piece);
    for (size_t from = 0, counted = 0;;) {
        if (!MUX_PUSH(*runs, from) || !MUX_PUSH(*runs, good))
            return false;
        mux_position_advance(&position, (mux_str){text.data + counted, good - counted});
        counted = good;
        mux_error error;
        from = explain_line(text, good, position, &stream->load, &error);
        if (!stream->options->keep_going || error.code != MUX_ERROR_DOCUMENT) {
            piece->failure = error;
            return true;
        }
        mux_piece_skip(piece, &error);
        mux_json_scanner *scanner = mux_json_begin(storage, &stream->load, text);
        if (!scanner)
            return false;
        if (mux_json_scan(scanner, MUX_JSON_LINES, from, text.size, &good))
            return !storage->builder.failure && MUX_PUSH(*runs, from) && MUX_PUSH(*runs, text.size);
    }
}

/* Bad lines are rare, so a piece with one is simply scanned twice. NULL without memory. */
static mux_json_scanner *scan_good_lines(const mux_stream *stream, mux_piece *piece,
                                         mux_storage *storage, size_t good) {
    offsets runs = {0};
    mux_json_scanner *scanner = find_good_lines(stream, piece, storage, good, &runs)
                                    ? mux_json_begin(storage, &stream->load, piece->bytes)
                                    : NULL;
    for (size_t i = 0; scanner && i < runs.count; i += 2)
        mux_json_scan(scanner, MUX_JSON_LINES, runs.items[i], runs.items[i + 1], &good);
    free(runs.items);
    return scanner;
}

static void load_lines(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    mux_json_scanner *scanner = mux_json_begin(storage, &stream->load, piece->bytes);
    size_t good;
    if (scanner && !mux_json_scan(scanner, MUX_JSON_LINES, 0, piece->bytes.size, &good))
        scanner = scan_good_lines(stream, piece, storage, good);
    uint64_t line = stream->options->wants_places ? mux_piece_position(stream, piece).line : 1;
    piece->has_tree = scanner ? mux_json_finish(scanner, line, &piece->failure)
                              : mux_fail_memory(&piece->failure);
}

/* A line starts after a line feed, whatever blanks follow. */
static bool seek_line(mux_stream *stream, uint64_t offset, mux_error *error) {
    const mux_source *source = &stream->source;
    (void)error;
    if (offset > source->position) {
        size_t size = after_next_feed(source->window, offset - source->position - 1);
        mux_stream_skip(stream, size ? size : source->window.size);
    }
    return true;
}

const mux_piece_reader mux_json_lines_reader = {
    .name = "jsonl", .cut = cut_lines, .load = load_lines, .seek = seek_line};
