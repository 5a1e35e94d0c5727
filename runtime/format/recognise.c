#include "runtime/format/recognise.h"

#include "runtime/json/json.h"
#include "runtime/json/lexical.h"

/* Reading ahead without consuming. Offsets are the window's, and its size stands for the end. */
typedef struct lookahead {
    mux_source *source;
    mux_error *error;
    bool failed;
} lookahead;

static bool has_byte(lookahead *ahead, size_t offset) {
    ahead->failed = ahead->failed || !mux_source_fill(ahead->source, offset + 1, 0, ahead->error);
    return offset < ahead->source->window.size;
}

static char byte_at(lookahead *ahead, size_t offset) {
    return *(has_byte(ahead, offset) ? ahead->source->window.data + offset : "");
}

static size_t skip_blanks(lookahead *ahead, size_t offset) {
    while (mux_json_is_blank(byte_at(ahead, offset)))
        offset++;
    return offset;
}

static size_t find_line_end(lookahead *ahead, size_t offset) {
    for (const mux_str *window = &ahead->source->window; has_byte(ahead, offset);) {
        const char *feed = memchr(window->data + offset, '\n', window->size - offset);
        if (feed)
            return (size_t)(feed - window->data);
        offset = window->size;
    }
    return offset;
}

/* In one document, a new line can start a container only after a bracket, a comma or a colon. */
static bool has_break_between_documents(lookahead *ahead, size_t line_end) {
    for (int lines = 0; lines < 2; lines++) {
        size_t next = skip_blanks(ahead, line_end), last = line_end - 1;
        while (mux_json_is_blank(byte_at(ahead, last)))
            last--;
        char before = byte_at(ahead, last), after = byte_at(ahead, next);
        if ((after == '{' || after == '[') && before != '[' && before != ',' && before != ':')
            return true;
        line_end = find_line_end(ahead, next);
    }
    return false;
}

/* A first line that is a whole value decides at once, since a pipe may take long over the second.
 */
static bool is_json_lines(lookahead *ahead, const mux_read_options *options) {
    const mux_source *source = ahead->source;
    size_t start = skip_blanks(ahead, 0), end = find_line_end(ahead, start);
    if (end == source->window.size)
        return false;
    mux_str line = {source->window.data + start, end - start};
    /* One line alone reads the same either way, and may be too long to skim for nothing. */
    if (source->at_end && mux_json_skip_blanks(source->window, end) == source->window.size)
        return options->splits && line.data[0] == '{';
    return mux_json_is_balanced(line, options->load.isa) ||
           (options->keep_going && has_break_between_documents(ahead, end));
}

/* XML starts with '<' in any of its encodings; in EBCDIC that is "Lo". */
static bool is_xml(lookahead *ahead) {
    size_t offset = 0;
    for (char byte; has_byte(ahead, offset); offset++) {
        byte = byte_at(ahead, offset);
        bool in_mark = offset < 4 && strchr("\xEF\xBB\xBF\xFE\xFF", byte);
        if (byte && !in_mark && !mux_json_is_blank(byte))
            return byte == '<' || (offset == 0 && byte == 'L' && byte_at(ahead, 1) == 'o' &&
                                   byte_at(ahead, 2) == '\xA7');
    }
    return false;
}

static mux_recognition verdict(const lookahead *ahead, bool is_recognised) {
    if (is_recognised)
        return MUX_RECOGNISED;
    return ahead->failed ? MUX_UNREADABLE : MUX_NOT_RECOGNISED;
}

mux_recognition mux_recognise_xml(mux_source *source, const mux_read_options *options,
                                  mux_error *error) {
    (void)options;
    lookahead ahead = {source, error, false};
    return verdict(&ahead, is_xml(&ahead));
}

/* Comments and single quotes count, so that the JSON reader can say what is wrong with them. With
 * `keep_going`, so does a bad first line before good ones. */
mux_recognition mux_recognise_json(mux_source *source, const mux_read_options *options,
                                   mux_error *error) {
    lookahead ahead = {source, error, false};
    size_t start = skip_blanks(&ahead, 0);
    char first = byte_at(&ahead, start);
    if (ahead.failed || start == source->window.size)
        return verdict(&ahead, false);
    return verdict(&ahead, (first && strchr("{[\"-0123456789tfn/'", first)) ||
                               (options->keep_going && !options->records &&
                                is_json_lines(&ahead, options) &&
                                has_break_between_documents(&ahead, find_line_end(&ahead, start))));
}

mux_recognition mux_recognise_json_lines(mux_source *source, const mux_read_options *options,
                                         mux_error *error) {
    mux_recognition as_json = mux_recognise_json(source, options, error);
    if (as_json != MUX_RECOGNISED)
        return as_json;
    /* If reading further ahead fails, the reader meets that failure again in its turn. */
    lookahead ahead = {source, NULL, false};
    return !options->records && is_json_lines(&ahead, options) ? MUX_RECOGNISED
                                                               : MUX_NOT_RECOGNISED;
}

void mux_fail_unrecognised(const mux_source *source, const mux_read_options *options,
                           mux_error *error) {
    size_t start = mux_json_skip_blanks(source->window, 0);
    if (start == source->window.size)
        mux_fail(error, MUX_ERROR_DOCUMENT, "the input is empty; only %s allows that",
                 options->load.advises_flags ? "--format jsonl" : "the format JSON Lines");
    else
        mux_fail_at(error, MUX_ERROR_DOCUMENT, source->window, start, 0,
                    "the input is neither XML nor JSON, nor those in gzip, zstd, xz or bzip2");
}
