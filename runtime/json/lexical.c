#include "runtime/json/lexical.h"

#include "runtime/support/array.h"
#include "runtime/support/utf8.h"

static const char simple_escapes[256] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
                                         ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};

const char *mux_json_non_finite_end(const char *start, const char *end) {
    static const char *const words[] = {"NaN", "Infinity", "-Infinity"};
    for (size_t i = 0; i < MUX_COUNT_OF(words); i++) {
        size_t size = strlen(words[i]);
        if ((size_t)(end - start) >= size && !memcmp(start, words[i], size))
            return start + size;
    }
    return NULL;
}

/* Above 0xFFFF if they are not four hexadecimal digits. */
static uint32_t read_unit(const char *digits) {
    uint32_t unit = 0;
    for (size_t i = 0; i < 4; i++) {
        uint32_t byte = (unsigned char)digits[i], digit = byte - '0', letter = (byte | 0x20) - 'a';
        unit = unit << 4 | (digit < 10 ? digit : letter < 6 ? letter + 10 : 0x10000);
    }
    return unit;
}

size_t mux_json_escape_size(const char *letter, const char *end) {
    if (letter >= end)
        return 0;
    if (*letter == 'u')
        return end - letter >= 5 && read_unit(letter + 1) <= 0xFFFF ? 5 : 0;
    return simple_escapes[(unsigned char)*letter] != 0;
}

/* Returns the end of the escape. */
static const char *append_escape(const char *at, const char *end, mux_buffer *out) {
    if (at[1] != 'u') {
        mux_buffer_put(out, simple_escapes[(unsigned char)at[1]]);
        return at + 2;
    }
    uint32_t code = read_unit(at + 2);
    at += 6;
    if (mux_is_high_surrogate(code) && end - at >= 6 && at[0] == '\\' && at[1] == 'u' &&
        mux_is_low_surrogate(read_unit(at + 2))) {
        code = mux_join_surrogates(code, read_unit(at + 2));
        at += 6;
    }
    mux_encode_character(out,
                         mux_is_high_surrogate(code) || mux_is_low_surrogate(code) ? 0xFFFD : code);
    return at;
}

mux_str mux_json_unescape(mux_str written, mux_buffer *scratch) {
    const char *at = written.data, *end = at + written.size;
    const char *escape = memchr(at, '\\', written.size);
    if (!escape)
        return written;
    scratch->size = 0;
    for (; escape; escape = memchr(at, '\\', (size_t)(end - at))) {
        mux_buffer_append(scratch, at, (size_t)(escape - at));
        at = append_escape(escape, end, scratch);
    }
    mux_buffer_append(scratch, at, (size_t)(end - at));
    return mux_buffer_str(scratch);
}

const char *mux_json_type_name(char first) {
    switch (first) {
    case '{':
        return "object";
    case '[':
        return "array";
    case '"':
        return "string";
    case 't':
    case 'f':
        return "boolean";
    case 'n':
        return "null";
    default:
        return "number";
    }
}
