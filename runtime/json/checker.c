#include "runtime/json/checker.h"

#include <stdio.h>

#include "runtime/json/lexical.h"
#include "runtime/support/position.h"
#include "runtime/support/utf8.h"

enum {
    QUOTED_SIZE = 40, /* of a word in a message */
    ESCAPE_SIZE = 6   /* the longest escape, which is longer than any character */
};

typedef struct step {
    mux_json_checker *checker;
    mux_str text;
    bool ends;
    size_t *size;
    mux_error *error;
} step;

#define FAULT(at, offset, ...)                                                           \
    (mux_fail_at((at)->error, MUX_ERROR_DOCUMENT, (at)->text, (offset), 0, __VA_ARGS__), \
     MUX_JSON_TOKEN_FAULT)

static const char *end_name(const step *at) {
    return at->checker->in_line ? "the end of the line" : "the end of the input";
}

static const char *repair_advice(const step *at) {
    return at->checker->advises_flags ? ", or give --recover" : "";
}

static mux_json_token fail_encoding(const step *at, size_t offset, const char *advice) {
    return FAULT(at, offset, "byte 0x%02X is not part of a character; save JSON as UTF-8%s",
                 (unsigned char)at->text.data[offset], advice);
}

/* The size of the printable ASCII at the start, up to a word's end or what a message can quote. */
static size_t word_size(mux_str text) {
    size_t size = 0;
    while (size < text.size && size < QUOTED_SIZE && text.data[size] > ' ' &&
           text.data[size] <= '~' && !mux_json_ends_word(text.data[size]))
        size++;
    return size;
}

static const char *hint(const step *at) {
    char first = at->text.data[0];
    mux_json_expectation expected = at->checker->expected;
    if (first == '\'')
        return "; JSON strings stand in double quotes";
    if (first == '/' || first == '#')
        return "; JSON has no comments";
    if ((first == '}' && expected == MUX_JSON_KEY) ||
        (first == ']' && expected == MUX_JSON_VALUE && at->checker->closers.size))
        return "; JSON allows no comma before a closing bracket";
    if (expected == MUX_JSON_SEPARATOR && !at->checker->closers.size && strchr("{[", first))
        return at->checker->advises_flags
                   ? "; documents in a row are read only without --format"
                   : "; documents in a row are read only if the format is guessed";
    return "";
}

static mux_json_token fail_expected(const step *at, const char *expected) {
    mux_str text = at->text;
    size_t word = word_size(text);
    if (!at->ends && word < QUOTED_SIZE && (word ? word == text.size : text.size < 4))
        return MUX_JSON_TOKEN_PARTIAL;
    uint32_t character;
    if (!text.size)
        return FAULT(at, 0, "expected %s, found %s", expected, end_name(at));
    if (!mux_decode_character(text, 0, &character))
        return fail_encoding(at, 0, "");
    if (character < ' ' || character > '~')
        return FAULT(at, 0, "expected %s, found U+%04X", expected, character);
    if (character == '"')
        return FAULT(at, 0, "expected %s, found a string", expected);
    return FAULT(at, 0, "expected %s, found '%.*s'%s", expected, word ? (int)word : 1, text.data,
                 hint(at));
}

static mux_json_token accept(const step *at, size_t size, mux_json_token token,
                             mux_json_expectation next) {
    *at->size = size;
    at->checker->expected = next;
    return token;
}

static mux_json_token fail_in_string(const step *at, size_t offset) {
    mux_str text = at->text;
    if (!at->ends && text.size - offset < ESCAPE_SIZE)
        return MUX_JSON_TOKEN_PARTIAL;
    if (offset == text.size)
        return FAULT(at, 0, "this string is still open at %s", end_name(at));
    unsigned char byte = (unsigned char)text.data[offset];
    if (byte == '\n' || byte == '\r')
        return FAULT(at, offset, "a line ends inside a string; close it, or write \\n");
    if (byte < ' ')
        return FAULT(at, offset, "a string holds the control character U+%04X; write \\u%04x%s",
                     byte, byte, repair_advice(at));
    if (byte != '\\')
        return fail_encoding(at, offset, repair_advice(at));
    if (offset + 1 < text.size && text.data[offset + 1] == 'u')
        return FAULT(at, offset, "\\u needs four hexadecimal digits");
    return FAULT(at, offset, "this backslash starts no escape; write \\\\ for a backslash");
}

static mux_json_token check_string(const step *at, mux_json_token token,
                                   mux_json_expectation next) {
    mux_str text = at->text;
    size_t offset = 1;
    for (size_t size; offset < text.size; offset += size) {
        uint32_t character = (unsigned char)text.data[offset];
        if (character == '"')
            return accept(at, offset + 1, token, next);
        if (character == '\\') {
            size = mux_json_escape_size(text.data + offset + 1, text.data + text.size);
            size += size > 0;
        } else {
            size = character < 0x80 ? character >= ' '
                                    : mux_decode_character(text, offset, &character);
            size += !size && at->checker->recovers;
        }
        if (!size)
            break;
    }
    return fail_in_string(at, offset);
}

static mux_json_token check_word(const step *at) {
    mux_str text = at->text;
    bool allows_nan = at->checker->allows_nan;
    size_t size = 0;
    while (size < text.size && !mux_json_ends_word(text.data[size]))
        size++;
    if (size == text.size && !at->ends)
        return MUX_JSON_TOKEN_PARTIAL;
    if (size && mux_json_word_end(text.data, text.data + size, allows_nan))
        return accept(at, size, MUX_JSON_TOKEN_VALUE, MUX_JSON_SEPARATOR);
    /* If a stray character follows a good word, the next call will name it. */
    size_t printable = word_size(text);
    if (printable && printable < size && printable < QUOTED_SIZE &&
        mux_json_word_end(text.data, text.data + printable, allows_nan))
        return accept(at, printable, MUX_JSON_TOKEN_VALUE, MUX_JSON_SEPARATOR);
    if (printable && strchr("+-.0123456789", text.data[0]))
        return FAULT(at, 0, "'%.*s' is not a JSON number", (int)printable, text.data);
    return fail_expected(at, "a value");
}

static mux_json_token check_value(const step *at, char first) {
    if (first == '"')
        return check_string(at, MUX_JSON_TOKEN_VALUE, MUX_JSON_SEPARATOR);
    if (first != '[' && first != '{')
        return check_word(at);
    mux_buffer_put(&at->checker->closers, first == '[' ? ']' : '}');
    if (at->checker->closers.failed) {
        mux_fail_memory(at->error);
        return MUX_JSON_TOKEN_FAULT;
    }
    return accept(at, 1, MUX_JSON_TOKEN_VALUE,
                  first == '[' ? MUX_JSON_FIRST_ITEM : MUX_JSON_FIRST_KEY);
}

static mux_json_token check_separator(const step *at, char first, char closer) {
    if (!closer && at->text.size && at->checker->allows_many &&
        (!at->checker->in_line || strchr("{[\"-0123456789tfnNI", first)))
        return check_value(at, first);
    if (!closer)
        return !at->text.size && at->ends ? MUX_JSON_TOKEN_END : fail_expected(at, end_name(at));
    if (first != ',')
        return fail_expected(at, closer == ']' ? "',' or ']'" : "',' or '}'");
    return accept(at, 1, MUX_JSON_TOKEN_PUNCTUATION, closer == ']' ? MUX_JSON_VALUE : MUX_JSON_KEY);
}

/* The token with which `text` starts. */
static mux_json_token check_first(mux_json_checker *checker, mux_str text, bool ends, size_t *size,
                                  mux_error *error) {
    const step at = {checker, text, ends, size, error};
    mux_buffer *closers = &checker->closers;
    mux_json_expectation expected = checker->expected;
    const char *first = text.size ? text.data : "";
    const char *closer = closers->size ? &closers->data[closers->size - 1] : "";
    *size = 0;
    if (*closer && *first == *closer &&
        (expected == MUX_JSON_FIRST_ITEM || expected == MUX_JSON_FIRST_KEY ||
         expected == MUX_JSON_SEPARATOR)) {
        closers->size--;
        return accept(&at, 1, MUX_JSON_TOKEN_PUNCTUATION, MUX_JSON_SEPARATOR);
    }
    switch (expected) {
    case MUX_JSON_KEY:
    case MUX_JSON_FIRST_KEY:
        return *first == '"' ? check_string(&at, MUX_JSON_TOKEN_KEY, MUX_JSON_COLON)
                             : fail_expected(&at, "a key in double quotes");
    case MUX_JSON_COLON:
        return *first == ':' ? accept(&at, 1, MUX_JSON_TOKEN_PUNCTUATION, MUX_JSON_VALUE)
                             : fail_expected(&at, "':'");
    case MUX_JSON_SEPARATOR:
        return check_separator(&at, *first, *closer);
    default:
        return check_value(&at, *first);
    }
}

mux_json_checker mux_json_new_checker(mux_json_form form, const mux_load_options *options) {
    mux_json_checker checker = {.expected =
                                    form.shape == MUX_JSON_MEMBERS ? MUX_JSON_KEY : MUX_JSON_VALUE,
                                .in_line = form.shape == MUX_JSON_LINES,
                                .allows_nan = form.is_guessed,
                                .allows_many = form.is_guessed,
                                .recovers = options->recovers,
                                .advises_flags = options->advises_flags};
    if (mux_json_outer_closer(form.shape))
        mux_buffer_put(&checker.closers, mux_json_outer_closer(form.shape));
    return checker;
}

mux_json_token mux_json_check_token(mux_json_checker *checker, mux_str text, bool ends, size_t *at,
                                    mux_error *error) {
    size_t start = mux_json_skip_blanks(text, *at), size;
    mux_json_token token = check_first(checker, mux_json_from(text, start), ends, &size, error);
    *at = start + size;
    if (token == MUX_JSON_TOKEN_FAULT && error) {
        mux_position position = MUX_FIRST_POSITION;
        mux_position_advance(&position, (mux_str){text.data, start});
        mux_position_shift(position, error);
    }
    return token;
}

mux_json_token mux_json_check_item(mux_json_checker *checker, mux_str text, bool ends, size_t *at,
                                   mux_error *error) {
    size_t depth = checker->closers.size;
    mux_json_token token;
    do
        token = mux_json_check_token(checker, text, ends, at, error);
    while (token >= MUX_JSON_TOKEN_KEY &&
           (checker->expected != MUX_JSON_SEPARATOR || checker->closers.size > depth));
    if (token >= MUX_JSON_TOKEN_KEY && (depth || mux_json_is_continued(text, *at)))
        token = mux_json_check_token(checker, text, ends, at, error);
    return token >= MUX_JSON_TOKEN_KEY ? MUX_JSON_TOKEN_VALUE : token;
}

static bool check_to_end(mux_json_checker *checker, mux_str text, size_t at, mux_error *error) {
    mux_json_token token;
    do
        token = mux_json_check_token(checker, text, true, &at, error);
    while (token >= MUX_JSON_TOKEN_KEY);
    return token == MUX_JSON_TOKEN_END;
}

static bool check_items(mux_json_checker *checker, mux_str text, size_t *good, mux_error *error) {
    for (size_t at = *good; !at || mux_json_skip_blanks(text, at) < text.size; *good = at)
        if (mux_json_check_item(checker, text, true, &at, error) != MUX_JSON_TOKEN_VALUE)
            return false;
    return true;
}

bool mux_json_check(mux_str text, mux_json_form form, const mux_load_options *options, size_t *good,
                    mux_error *error) {
    mux_json_checker checker = mux_json_new_checker(form, options);
    bool is_good = checker.closers.failed ? mux_fail_memory(error)
                   : form.shape == MUX_JSON_DOCUMENT || form.shape == MUX_JSON_LINES
                       ? check_to_end(&checker, text, *good = 0, error)
                       : check_items(&checker, text, good, error);
    mux_buffer_free(&checker.closers);
    return is_good;
}

void mux_json_advise_skipping(const mux_load_options *options, const char *part, mux_error *error) {
    if (!options->advises_flags || options->recovers || !error ||
        error->code != MUX_ERROR_DOCUMENT || strstr(error->message, "--recover"))
        return;
    size_t size = strlen(error->message);
    snprintf(error->message + size, sizeof error->message - size, "; --recover skips the %s", part);
}
