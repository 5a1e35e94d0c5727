#include "runtime/json/rows.h"

#include "runtime/json/json.h"
#include "runtime/json/lexical.h"
#include "runtime/stream/lookahead.h"

static size_t find_line_end(mux_lookahead *ahead, size_t offset) {
    for (const mux_str *window = &ahead->source->window; mux_ahead_has_byte(ahead, offset);) {
        const char *feed = memchr(window->data + offset, '\n', window->size - offset);
        if (feed)
            return (size_t)(feed - window->data);
        offset = window->size;
    }
    return offset;
}

/* In one document, a new line can start a container only after a bracket, a comma or a colon. */
static bool has_break_between_documents(mux_lookahead *ahead, size_t line_end) {
    for (int lines = 0; lines < 2; lines++) {
        size_t next = mux_ahead_skip_blanks(ahead, line_end), last = line_end - 1;
        while (mux_json_is_blank(mux_ahead_byte(ahead, last)))
            last--;
        char before = mux_ahead_byte(ahead, last), after = mux_ahead_byte(ahead, next);
        if ((after == '{' || after == '[') && before != '[' && before != ',' && before != ':')
            return true;
        line_end = find_line_end(ahead, next);
    }
    return false;
}

/* A first line that is a whole value decides at once, since a pipe may take long over the second.
 */
static bool is_json_lines(mux_lookahead *ahead, const mux_read_options *options) {
    const mux_source *source = ahead->source;
    size_t start = mux_ahead_skip_blanks(ahead, 0), end = find_line_end(ahead, start);
    if (end == source->window.size)
        return false;
    mux_str line = {source->window.data + start, end - start};
    /* One line alone reads the same either way, and may be too long to skim for nothing. */
    if (source->at_end && mux_json_skip_blanks(source->window, end) == source->window.size)
        return options->splits && line.data[0] == '{';
    return mux_json_is_balanced(line, options->load.isa) ||
           (options->keep_going && has_break_between_documents(ahead, end));
}

/* Comments and single quotes count, so that the JSON reader can say what is wrong with them. With
 * `keep_going`, so does a bad first line before good ones. */
static mux_recognition recognise_json(mux_source *source, const mux_read_options *options,
                                      mux_error *error) {
    mux_lookahead ahead = {source, error, false};
    size_t start = mux_ahead_skip_blanks(&ahead, 0);
    char first = mux_ahead_byte(&ahead, start);
    if (ahead.failed || start == source->window.size)
        return mux_ahead_verdict(&ahead, false);
    return mux_ahead_verdict(
        &ahead, (first && strchr("{[\"-0123456789tfn/'", first)) ||
                    (options->keep_going && !options->records && is_json_lines(&ahead, options) &&
                     has_break_between_documents(&ahead, find_line_end(&ahead, start))));
}

static mux_recognition recognise_json_lines(mux_source *source, const mux_read_options *options,
                                            mux_error *error) {
    mux_recognition as_json = recognise_json(source, options, error);
    if (as_json != MUX_RECOGNISED)
        return as_json;
    /* If reading further ahead fails, the reader meets that failure again in its turn. */
    mux_lookahead ahead = {source, NULL, false};
    return !options->records && is_json_lines(&ahead, options) ? MUX_RECOGNISED
                                                               : MUX_NOT_RECOGNISED;
}

static bool load_json(mux_str text, const mux_load_options *options, mux_storage *storage,
                      mux_error *error) {
    return mux_json_load(text, false, options, storage, error);
}

static bool load_json_lines(mux_str text, const mux_load_options *options, mux_storage *storage,
                            mux_error *error) {
    return mux_json_load(text, true, options, storage, error);
}

static const mux_piece_reader *choose_for_lines(const mux_read_options *options) {
    return options->records ? &mux_json_records_reader : &mux_json_lines_reader;
}

static const mux_piece_reader *choose_for_documents(const mux_read_options *options) {
    return options->records ? &mux_json_records_reader : NULL;
}

const mux_format_row mux_guessed_json_lines_row = {
    MUX_WHOLE_READER, .recognise = recognise_json_lines, .needs_utf8 = true,
    .load = load_json_lines, .choose_reader = choose_for_lines};
const mux_format_row mux_guessed_json_row = {MUX_WHOLE_READER, .recognise = recognise_json,
                                             .needs_utf8 = true, .load = mux_json_load_sequence,
                                             .choose_reader = choose_for_documents};
const mux_format_row mux_json_lines_row = {MUX_WHOLE_READER, MUX_FORMAT_JSONL, .needs_utf8 = true,
                                           .load = load_json_lines,
                                           .choose_reader = choose_for_lines};
const mux_format_row mux_json_row = {MUX_WHOLE_READER, MUX_FORMAT_JSON, .needs_utf8 = true,
                                     .load = load_json, .choose_reader = choose_for_documents};
