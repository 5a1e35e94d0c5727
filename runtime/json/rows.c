/* Tells JSON from other formats, and JSON Lines from JSON, by the first lines of an input. */
#include "runtime/json/rows.h"

#include "runtime/json/json.h"
#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"
#include "runtime/json/lines.h"
#include "runtime/stream/lookahead.h"

enum {
    /* A longer first line may be one huge document, which must not be held whole to find out. */
    LONGEST_FIRST_LINE = 1 << 20,
    LONGEST_SKIPPABLE_LINE = 16 << 20
};

static bool skips_lines(const mux_read_options *options) {
    return options->keep_going || options->load.recovers;
}

static size_t longest_line(const mux_read_options *options) {
    return options->splits && !mux_json_can_cut(options) ? SIZE_MAX / 2
           : skips_lines(options)                        ? LONGEST_SKIPPABLE_LINE
                                                         : LONGEST_FIRST_LINE;
}

/* The next line feed, or where the search gave up. */
static size_t find_line_end(mux_lookahead *ahead, size_t offset, size_t most) {
    const mux_str *window = &ahead->source->window;
    for (size_t stop = offset + most; offset < stop && mux_ahead_has_byte(ahead, offset);) {
        mux_str part = mux_json_from(mux_json_up_to(*window, stop), offset);
        const char *feed = memchr(part.data, '\n', part.size);
        if (feed)
            return (size_t)(feed - window->data);
        offset += part.size;
    }
    return offset;
}

/* In one document, a new line can start a container only after a bracket, a comma or a colon. */
static bool has_break_between_documents(mux_lookahead *ahead, size_t line_end) {
    for (int lines = 0; lines < 2; lines++) {
        size_t next = mux_ahead_skip_blanks(ahead, line_end), last = line_end - 1;
        while (mux_is_blank(mux_ahead_byte(ahead, last)))
            last--;
        char before = mux_ahead_byte(ahead, last), after = mux_ahead_byte(ahead, next);
        if ((after == '{' || after == '[') && before != '[' && before != ',' && before != ':')
            return true;
        line_end = find_line_end(ahead, next, LONGEST_SKIPPABLE_LINE);
    }
    return false;
}

/* The offset of the last byte of the value at `start`, or 0 if it does not end on its line. */
static size_t find_value_end(mux_lookahead *ahead, size_t start, const mux_read_options *options) {
    const mux_str *window = &ahead->source->window;
    mux_json_skim skim = {.is_at_top = true};
    for (size_t seen = start, stop = start + longest_line(options);
         seen < stop && mux_ahead_has_byte(ahead, seen);) {
        mux_str text = mux_json_up_to(*window, stop);
        const char *feed = memchr(text.data + seen, '\n', text.size - seen);
        seen = text.size = feed ? (size_t)(feed + 1 - text.data) : text.size;
        if (mux_json_kernels_for(options->load.isa)->skim(&skim, mux_json_from(text, start), 0))
            return start + skim.whole.size - 1;
        if (feed)
            break;
    }
    return 0;
}

/* A first line that is a whole value decides at once, since a pipe's second line may come late. */
static bool is_json_lines(mux_lookahead *ahead, const mux_read_options *options) {
    const mux_source *source = ahead->source;
    size_t start = mux_ahead_skip_blanks(ahead, 0), last = find_value_end(ahead, start, options);
    if (!last && !skips_lines(options))
        return false;
    size_t next = last + (mux_ahead_byte(ahead, last) != '\n');
    while (last && mux_is_blank(mux_ahead_byte(ahead, next)) && mux_ahead_byte(ahead, next) != '\n')
        next++;
    if (last && mux_json_lines_end_with_cr(source->window, options->load.isa))
        return true;
    if (last && mux_json_is_opener(mux_ahead_byte(ahead, next)) && !options->keep_going)
        return false;
    size_t end = find_line_end(ahead, start, longest_line(options));
    if (mux_ahead_byte(ahead, end) != '\n')
        return false;
    /* One line alone reads the same either way, and as a document it can be cut. */
    if (source->at_end && mux_json_skip_blanks(source->window, end) == source->window.size)
        return options->splits && !mux_json_can_cut(options) && source->window.data[start] == '{';
    return last || has_break_between_documents(ahead, end);
}

static bool starts_with_non_finite(mux_lookahead *ahead, size_t start) {
    size_t end = start;
    while (end - start < sizeof "Infinity" && mux_ahead_has_byte(ahead, end) &&
           !mux_json_ends_word(mux_ahead_byte(ahead, end)))
        end++;
    const char *text = ahead->source->window.data;
    return mux_json_non_finite_end(text + start, text + end) == text + end;
}

/* Comments and single quotes count, so that the JSON reader can say what is wrong with them. Where
 * bad lines are skipped, so does a bad first line before good ones. */
static mux_recognition recognise_json(mux_source *source, const mux_read_options *options,
                                      mux_error *error) {
    mux_lookahead ahead = {source, error, false};
    size_t start = mux_ahead_skip_blanks(&ahead, 0);
    char first = mux_ahead_byte(&ahead, start);
    if (ahead.failed || start == source->window.size)
        return mux_ahead_verdict(&ahead, false);
    return mux_ahead_verdict(
        &ahead,
        (first && strchr("{[\"-0123456789tfn/'", first)) || starts_with_non_finite(&ahead, start) ||
            (skips_lines(options) && !options->records && is_json_lines(&ahead, options) &&
             has_break_between_documents(&ahead,
                                         find_line_end(&ahead, start, longest_line(options)))));
}

static mux_recognition recognise_json_lines(mux_source *source, const mux_read_options *options,
                                            mux_error *error) {
    mux_recognition as_json = recognise_json(source, options, error);
    if (as_json != MUX_RECOGNISED)
        return as_json;
    /* If reading further ahead fails, the reader meets that failure again in its turn. */
    mux_lookahead ahead = {source, NULL, false};
    bool was_planned_so = options->resume && strstr(options->resume, "-jsonl-");
    return !options->records && (was_planned_so || is_json_lines(&ahead, options))
               ? MUX_RECOGNISED
               : MUX_NOT_RECOGNISED;
}

static bool load_guessed_lines(mux_str text, const mux_load_options *options, mux_storage *storage,
                               mux_error *error) {
    mux_json_form form = {MUX_JSON_LINES, true, mux_json_lines_end_with_cr(text, options->isa)};
    return mux_json_load(text, form, options, storage, error);
}

static bool load_guessed(mux_str text, const mux_load_options *options, mux_storage *storage,
                         mux_error *error) {
    return mux_json_load(text, (mux_json_form){MUX_JSON_DOCUMENTS, .is_guessed = true}, options,
                         storage, error);
}

static bool load_lines(mux_str text, const mux_load_options *options, mux_storage *storage,
                       mux_error *error) {
    return mux_json_load(text, (mux_json_form){.shape = MUX_JSON_LINES}, options, storage, error);
}

static bool load_document(mux_str text, const mux_load_options *options, mux_storage *storage,
                          mux_error *error) {
    return mux_json_load(text, (mux_json_form){.shape = MUX_JSON_DOCUMENT}, options, storage,
                         error);
}

static const mux_piece_reader *choose_for_lines(const mux_read_options *options) {
    return options->records ? &mux_json_records_reader : &mux_json_lines_reader;
}

static const mux_piece_reader *choose_for_documents(const mux_read_options *options) {
    if (options->records)
        return &mux_json_records_reader;
    return options->format == MUX_FORMAT_AUTO || mux_json_can_cut(options)
               ? &mux_json_documents_reader
               : NULL;
}

const mux_format_row mux_guessed_json_lines_row = {
    MUX_WHOLE_READER, .recognise = recognise_json_lines, .needs_utf8 = true,
    .load = load_guessed_lines, .choose_reader = choose_for_lines};
const mux_format_row mux_guessed_json_row = {MUX_WHOLE_READER, .recognise = recognise_json,
                                             .needs_utf8 = true, .load = load_guessed,
                                             .choose_reader = choose_for_documents};
const mux_format_row mux_json_lines_row = {MUX_WHOLE_READER, MUX_FORMAT_JSONL, .needs_utf8 = true,
                                           .load = load_lines, .choose_reader = choose_for_lines};
const mux_format_row mux_json_row = {MUX_WHOLE_READER, MUX_FORMAT_JSON, .needs_utf8 = true,
                                     .load = load_document, .choose_reader = choose_for_documents};
