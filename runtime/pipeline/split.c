/* token = "v1" "-" reader "-" offset "-" line "-" column "-" [hint] state "-" check
 * hint  = size "-" position "-" bit "-" crc "-" level "-"          in bzip2 only
 *
 * All numbers and the reader's state are hexadecimal. The check ties the rest to the split, the
 * record name, the file's size and samples of its bytes. */
#include "runtime/pipeline/split.h"

#include <inttypes.h>
#include <stdio.h>
#include <zlib.h>

#include "runtime/bytes/decompress.h"
#include "runtime/bytes/seek.h"
#include "runtime/pipeline/job_threads.h"
#include "runtime/pipeline/open.h"

#define TOKEN_VERSION "v1-"

enum {
    SAMPLE_SIZE = 4096,
    CHECK_DIGITS = 8
};

static const char digits[] = "0123456789abcdef";

bool mux_check_splittable(const mux_stream *stream, mux_error *error) {
    const mux_source *source = &stream->source;
    if (!stream->reader->seek)
        return mux_refuse_to_split(stream, false, error);
    if (mux_source_can_seek(source))
        return true;
    if (source->decoder && source->decoder != &mux_bzip2_decoder)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "cannot split %s data, which can be read only from its start; convert it "
                        "to a plain UTF-8 file first",
                        source->decoder->name);
    return mux_fail(error, MUX_ERROR_ARGUMENT,
                    "cannot split a pipe, or a file that cannot be mapped; give a regular file");
}

/* `split` counts from 1. */
static uint64_t split_start(const mux_stream *stream, uint64_t split) {
    __extension__ typedef unsigned __int128 wide;
    return (uint64_t)((wide)mux_source_size(&stream->source) * (split - 1) /
                      stream->options->splits);
}

static uLong add_to_check(uLong check, const char *bytes, size_t size) {
    return crc32_z(check, (const Bytef *)bytes, size);
}

/* Where a split starts to read in the file, which may be compressed. */
static uint64_t stored_offset(const mux_stream *stream, uint64_t offset, mux_seek_hint hint) {
    return stream->source.is_stable ? offset : hint.checkpoint.place.bit / 8;
}

/* `offset` comes from stored_offset. */
static uint32_t check_of(const mux_stream *stream, uint64_t split, uint64_t offset, mux_str body) {
    const char *records = stream->options->records ? stream->options->records : "";
    mux_str file = mux_source_stored_bytes(&stream->source);
    char numbers[80];
    int size = snprintf(numbers, sizeof numbers, "%" PRIu64 "/%" PRIu64 " %zu", split,
                        stream->options->splits, file.size);
    uLong check = add_to_check(0, body.data, body.size);
    check = add_to_check(check, numbers, (size_t)size);
    check = add_to_check(check, records, strlen(records));
    for (mux_str names = mux_str_of(records); names.data;) {
        mux_str uri = mux_record_test(stream->load.bindings, mux_str_take_choice(&names)).uri;
        check = uri.size ? add_to_check(check, uri.data, uri.size) : check;
    }
    const size_t centres[] = {0, offset, file.size};
    for (size_t i = 0; i < MUX_COUNT_OF(centres); i++) {
        size_t from = centres[i] > SAMPLE_SIZE ? centres[i] - SAMPLE_SIZE : 0;
        size_t to = file.size - centres[i] > SAMPLE_SIZE ? centres[i] + SAMPLE_SIZE : file.size;
        check = add_to_check(check, file.data + from, to - from);
    }
    return (uint32_t)check;
}

static void write_hint(mux_seek_hint hint, mux_buffer *out) {
    mux_bzip2_place place = hint.checkpoint.place;
    mux_buffer_printf(out, "%" PRIx64 "-%" PRIx64 "-%" PRIx64 "-%" PRIx32 "-%x-", hint.size,
                      hint.checkpoint.position, place.bit, place.crc, (unsigned)place.level);
}

static void write_token(mux_stream *stream, uint64_t split, mux_buffer *out) {
    mux_position position = mux_stream_position(stream);
    uint64_t offset = stream->source.position;
    mux_buffer state = {0};
    if (stream->reader->save)
        stream->reader->save(stream, &state);
    size_t start = out->size;
    mux_buffer_printf(out, TOKEN_VERSION "%s-%" PRIx64 "-%" PRIx64 "-%" PRIx64 "-",
                      stream->reader->name, offset, position.line, position.column);
    mux_seek_hint hint = mux_source_seek_hint(&stream->source);
    if (!stream->source.is_stable)
        write_hint(hint, out);
    for (size_t i = 0; i < state.size; i++) {
        mux_buffer_put(out, digits[(unsigned char)state.data[i] >> 4]);
        mux_buffer_put(out, digits[state.data[i] & 15]);
    }
    mux_buffer_put(out, '-');
    out->failed |= state.failed;
    mux_buffer_free(&state);
    if (!out->failed) {
        mux_str body = {out->data + start, out->size - start};
        mux_buffer_printf(out, "%08" PRIx32 "\n",
                          check_of(stream, split, stored_offset(stream, offset, hint), body));
    }
}

bool mux_plan_splits(const mux_origin *origin, const mux_read_options *options, mux_budget *budget,
                     mux_buffer *out, bool *lacks_records, mux_error *error) {
    *lacks_records = false;
    if (!options->splits)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "a plan needs at least one split");
    mux_job_queue *jobs = mux_start_job_threads(options->threads);
    mux_stream stream = {.source = {.budget = budget, .jobs = jobs}};
    size_t old_size = out->size;
    bool planned = mux_stream_open(&stream, origin, options, error) &&
                   mux_source_build_index(&stream.source, error);
    for (uint64_t done = 0; planned && done < options->splits; done++) {
        planned = mux_budget_check(budget, error) &&
                  stream.reader->seek(&stream, split_start(&stream, done + 1), error);
        if (planned)
            write_token(&stream, done + 1, out);
        planned = planned && (!out->failed || mux_fail_memory(error));
    }
    *lacks_records =
        planned && stream.reader->lacks_records && stream.reader->lacks_records(&stream);
    planned = planned && mux_budget_check(budget, error); /* that search keeps its errors */
    mux_stream_close(&stream);
    mux_source_free(&stream.source);
    mux_stop_job_threads(jobs);
    if (!planned)
        out->size = old_size;
    return planned;
}

/* Reads up to `most` hexadecimal digits. */
static uint64_t read_number(const char **at, size_t most) {
    uint64_t number = 0;
    for (const char *digit; most-- && **at && (digit = strchr(digits, **at)); ++*at)
        number = number << 4 | (uint64_t)(digit - digits);
    return number;
}

static bool read_word(const char **at, const char *word) {
    bool found = strncmp(*at, word, strlen(word)) == 0;
    *at += found ? strlen(word) : 0;
    return found;
}

static bool read_numbers(const char **at, uint64_t *const *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        *numbers[i] = read_number(at, 16);
        if (!read_word(at, "-"))
            return false;
    }
    return true;
}

static bool read_hint(const char **at, mux_seek_hint *hint) {
    mux_bzip2_place *place = &hint->checkpoint.place;
    uint64_t crc = 0, level = 0;
    uint64_t *numbers[] = {&hint->size, &hint->checkpoint.position, &place->bit, &crc, &level};
    bool is_read = read_numbers(at, numbers, MUX_COUNT_OF(numbers));
    place->crc = (uint32_t)crc;
    place->level = (char)level;
    return is_read;
}

static bool read_token(const mux_stream *stream, mux_bookmark *mark, mux_seek_hint *hint,
                       mux_buffer *state) {
    const char *token = stream->options->resume, *at = token + strlen(TOKEN_VERSION);
    uint64_t *numbers[] = {&mark->offset, &mark->position.line, &mark->position.column};
    if (!read_word(&at, stream->reader->name) || !read_word(&at, "-") ||
        !read_numbers(&at, numbers, MUX_COUNT_OF(numbers)) ||
        (!stream->source.is_stable && !read_hint(&at, hint)))
        return false;
    while (!read_word(&at, "-")) {
        const char *pair = at;
        mux_buffer_put(state, (char)read_number(&at, 2));
        if (at != pair + 2)
            return false;
    }
    mux_str body = {token, (size_t)(at - token)};
    uint64_t offset = stored_offset(stream, mark->offset, *hint);
    return strlen(at) == CHECK_DIGITS && offset <= mux_source_stored_bytes(&stream->source).size &&
           read_number(&at, CHECK_DIGITS) == check_of(stream, stream->options->split, offset, body);
}

static bool resume(mux_stream *stream, mux_error *error) {
    if (strncmp(stream->options->resume, TOKEN_VERSION, strlen(TOKEN_VERSION)) != 0)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "this is no resume token, or one from another version; plan again");
    mux_bookmark mark = stream->mark;
    mux_buffer state = {0};
    mux_seek_hint hint = {0};
    bool fits = read_token(stream, &mark, &hint, &state) && mark.offset >= stream->source.position;
    if (fits && !mux_source_jump(&stream->source, mark.offset, hint, error)) {
        mux_buffer_free(&state);
        return false;
    }
    if (fits && !state.failed) {
        stream->mark = mark;
        fits = !stream->reader->restore || stream->reader->restore(stream, mux_buffer_str(&state));
    }
    bool has_memory = !state.failed;
    mux_buffer_free(&state);
    if (!has_memory)
        return mux_fail_memory(error);
    return fits || mux_fail(error, MUX_ERROR_ARGUMENT,
                            "the resume token was made for another file, split or %s; plan again",
                            stream->load.advises_flags ? "--records" : "choice of records");
}

bool mux_enter_split(mux_stream *stream, mux_error *error) {
    const mux_read_options *options = stream->options;
    if (options->split < 1 || options->split > options->splits)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "a split K/N needs K from 1 to N");
    if (options->resume
            ? !resume(stream, error)
            : !mux_source_build_index(&stream->source, error) ||
                  !stream->reader->seek(stream, split_start(stream, options->split), error))
        return false;
    if (options->split < options->splits)
        stream->limit = split_start(stream, options->split + 1);
    return true;
}
