/* HTML's rows in the table of formats. */
#include "runtime/html/html.h"
#include "runtime/stream/lookahead.h"
#include "runtime/xml/text/markup.h"
#include "runtime/xml/xml.h"

/* Reads the ASCII at the start of a source, be it in UTF-8, UTF-16 or UTF-32. */
typedef struct peek {
    mux_lookahead ahead;
    size_t offset;
} peek;

/* In lower case; NUL at the end. The zeros of a wide encoding are passed over. */
static char next_character(peek *in) {
    char byte = 0;
    for (size_t tries = 0; !byte && tries < sizeof(uint32_t); tries++)
        byte = mux_ahead_byte(&in->ahead, in->offset++);
    return (char)(byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte);
}

/* Reads the name that comes next, and the character after it. */
static char read_name(peek *in, char *name, size_t room) {
    char byte = next_character(in);
    for (size_t size = 0; size + 1 < room && (byte == '!' || mux_xml_is_name_byte(byte));) {
        name[size++] = byte;
        name[size] = '\0';
        byte = next_character(in);
    }
    return byte;
}

/* Every XML input is tested here first, so a declaration in the window is skipped in one step. */
static bool skip_declaration(peek *in) {
    mux_str bytes = in->ahead.source->window;
    const char *end = memchr(bytes.data + in->offset, '>', bytes.size - in->offset);
    if (end && end[-1] == '?')
        in->offset = (size_t)(end + 1 - bytes.data);
    return end && end[-1] == '?';
}

/* Reads past the next > that follows `mark`. `before` and `byte` are the last two characters. */
static void skip_to_close(peek *in, char mark, char before, char byte) {
    for (; byte && (byte != '>' || before != mark); byte = next_character(in))
        before = byte;
}

/* After any comments and instructions: <!DOCTYPE html, <html, <head or <body. */
static bool starts_like_html(peek *in) {
    for (char byte; (byte = next_character(in));) {
        bool is_of_bom = (byte & 0x80) && in->offset <= 4 && strchr("\xEF\xBB\xBF\xFE\xFF", byte);
        if (mux_is_blank(byte) || is_of_bom)
            continue;
        if (byte != '<')
            break;
        char name[sizeof "!doctypes"] = "";
        byte = read_name(in, name, sizeof name);
        if (strncmp(name, "!--", 3) == 0) {
            skip_to_close(in, '-', name[strlen(name) - 1], byte);
        } else if (!*name && byte == '?') {
            if (!skip_declaration(in))
                skip_to_close(in, '?', ' ', byte);
        } else if (strcmp(name, "!doctype") == 0) {
            for (*name = '\0'; !*name && mux_is_blank(byte);)
                byte = read_name(in, name, sizeof name);
            return strcmp(name, "html") == 0;
        } else {
            return !memcmp(name, "html", 5) || !memcmp(name, "head", 5) || !memcmp(name, "body", 5);
        }
    }
    return false;
}

/* HTML has no records, so with --records a page is read as XML. */
static mux_recognition recognise(mux_source *source, const mux_read_options *options,
                                 mux_error *error) {
    (void)error; /* the next recogniser meets the failure again, if it reads so far */
    peek in = {.ahead.source = source};
    return !options->records && starts_like_html(&in) ? MUX_RECOGNISED : MUX_NOT_RECOGNISED;
}

static bool load_as_xml_if_it_is(mux_str text, const mux_load_options *options,
                                 mux_storage *storage, mux_error *error) {
    mux_load_options as_xml = *options;
    as_xml.is_lenient = true;
    as_xml.recovers = false;
    mux_error fault;
    if (mux_xml_load(text, &as_xml, storage, &fault))
        return true;
    storage->notices.size = 0;
    return fault.code == MUX_ERROR_DOCUMENT ? mux_html_load(text, options, storage, error)
                                            : mux_pass_on(&fault, error);
}

static void refuse_records(mux_stream *stream, mux_piece *piece) {
    (void)stream;
    mux_fail(&piece->failure, MUX_ERROR_ARGUMENT, "HTML is loaded whole, and has no records");
}

static const mux_piece_reader *choose_reader(const mux_read_options *options) {
    static const mux_piece_reader refusal = {.cut = refuse_records};
    return options->records ? &refusal : NULL;
}

const mux_format_row mux_guessed_html_row = {MUX_WHOLE_READER, MUX_FORMAT_AUTO, recognise,
                                             .load = load_as_xml_if_it_is,
                                             .choose_reader = choose_reader};

const mux_format_row mux_html_row = {MUX_WHOLE_READER, MUX_FORMAT_HTML, .load = mux_html_load,
                                     .choose_reader = choose_reader};
