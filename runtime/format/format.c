#include "runtime/format/format.h"

#include "runtime/json/json.h"
#include "runtime/json/lexical.h"
#include "runtime/xml/records/records.h"
#include "runtime/xml/xml.h"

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

static bool check_json_start(lookahead *ahead, const mux_read_options *options) {
    size_t start = skip_blanks(ahead, 0);
    char first = byte_at(ahead, start);
    mux_str window = ahead->source->window;
    if (ahead->failed)
        return false;
    if (start == window.size)
        return mux_fail(ahead->error, MUX_ERROR_DOCUMENT,
                        "the input is empty; only --format jsonl allows that");
    if ((first && strchr("{[\"-0123456789tfn/'", first)) ||
        (options->keep_going && !options->records && is_json_lines(ahead, options) &&
         has_break_between_documents(ahead, find_line_end(ahead, start))))
        return true;
    return mux_fail_at(ahead->error, MUX_ERROR_DOCUMENT, window, start, 0,
                       "the input is neither XML nor JSON, nor those in gzip, zstd, xz or bzip2");
}

/* MUX_FORMAT_AUTO on failure. */
static mux_format settle_format(mux_source *source, const mux_read_options *options,
                                mux_error *error) {
    lookahead ahead = {source, error, false};
    bool guesses = options->format == MUX_FORMAT_AUTO;
    if (guesses ? is_xml(&ahead) : options->format == MUX_FORMAT_XML)
        return MUX_FORMAT_XML;
    if (ahead.failed || !mux_source_decode_unicode(source, error))
        return MUX_FORMAT_AUTO;
    if (!guesses)
        return options->format;
    if (!check_json_start(&ahead, options))
        return MUX_FORMAT_AUTO;
    /* If reading ahead has failed, the reader meets that failure again in its turn. */
    ahead.error = NULL;
    return !options->records && is_json_lines(&ahead, options) ? MUX_FORMAT_JSONL : MUX_FORMAT_JSON;
}

static void cut_whole(mux_stream *stream, mux_piece *piece) {
    piece->is_last = true;
    if (mux_source_fill_all(&stream->source, &piece->failure))
        mux_stream_take(stream, stream->source.window.size, piece);
}

static void load_xml(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    piece->has_tree = mux_xml_load(piece->bytes, &stream->load, storage, &piece->failure);
}

static void load_json(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    piece->has_tree =
        stream->options->format == MUX_FORMAT_AUTO
            ? mux_json_load_sequence(piece->bytes, &stream->load, storage, &piece->failure)
            : mux_json_load(piece->bytes, false, &stream->load, storage, &piece->failure);
}

const mux_piece_reader *mux_choose_reader(mux_source *source, const mux_read_options *options,
                                          mux_error *error) {
    static const mux_piece_reader whole_xml = {.cut = cut_whole, .load = load_xml},
                                  whole_json = {.cut = cut_whole, .load = load_json};
    switch (settle_format(source, options, error)) {
    case MUX_FORMAT_XML:
        return options->records ? &mux_xml_records_reader : &whole_xml;
    case MUX_FORMAT_JSON:
        return options->records ? &mux_json_records_reader : &whole_json;
    case MUX_FORMAT_JSONL:
        return options->records ? &mux_json_records_reader : &mux_json_lines_reader;
    default:
        return NULL;
    }
}

/* Loads all of an open source; JSON Lines give a forest. The tree may point into the source, so
 * close that after the tree's last use. */
static bool load_source(mux_source *source, mux_format format, const mux_load_options *options,
                        mux_storage *storage, mux_error *error) {
    bool is_guessed = format == MUX_FORMAT_AUTO;
    format = settle_format(source, &(mux_read_options){.load = *options, .format = format}, error);
    if (format == MUX_FORMAT_AUTO || !mux_source_fill_all(source, error))
        return false;
    if (format == MUX_FORMAT_XML)
        return mux_xml_load(source->window, options, storage, error);
    if (format == MUX_FORMAT_JSON && is_guessed)
        return mux_json_load_sequence(source->window, options, storage, error);
    return mux_json_load(source->window, format == MUX_FORMAT_JSONL, options, storage, error);
}

bool mux_load_bytes(mux_str bytes, mux_format format, const mux_load_options *options,
                    mux_storage *storage, mux_error *error) {
    mux_source source = {0};
    bool loaded = mux_source_open_memory(&source, bytes, error) &&
                  load_source(&source, format, options, storage, error);
    mux_buffer_free(&storage->decoded);
    if (source.decoder) {
        storage->decoded = source.buffer;
        source.buffer = (mux_buffer){0};
    }
    mux_source_free(&source);
    return loaded;
}
