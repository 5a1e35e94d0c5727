/* JSON's blanks, escapes and words, for both the scanner and the checker. A word is a number, true,
 * false or null. */
#pragma once

#include "runtime/support/buffer.h"

/* A square and a curly bracket differ only in the bit 0x20. */
static inline bool mux_json_is_opener(char byte) {
    return (byte | 0x20) == '{';
}

static inline bool mux_json_is_closer(char byte) {
    return (byte | 0x20) == '}';
}

static inline size_t mux_json_skip_blanks(mux_str text, size_t at) {
    while (at < text.size && mux_is_blank(text.data[at]))
        at++;
    return at;
}

static inline mux_str mux_json_from(mux_str text, size_t start) {
    return (mux_str){text.data + start, text.size - start};
}

/* The first `size` bytes, or all. */
static inline mux_str mux_json_up_to(mux_str text, size_t size) {
    return (mux_str){text.data, size < text.size ? size : text.size};
}

/* Whether the next token from `at` on is punctuation that cannot start a document. */
static inline bool mux_json_is_continued(mux_str text, size_t at) {
    at = mux_json_skip_blanks(text, at);
    return at < text.size && text.data[at] && strchr(",:]}", text.data[at]);
}

/* Whether a word stops before this byte. */
static inline bool mux_json_ends_word(char byte) {
    static const bool ends[256] = {
        [' '] = 1, ['\n'] = 1, ['\r'] = 1, ['\t'] = 1, [','] = 1, [':'] = 1,
        ['['] = 1, [']'] = 1,  ['{'] = 1,  ['}'] = 1,  ['"'] = 1};
    return ends[(unsigned char)byte];
}

static inline uint64_t mux_json_eight_bytes(const char *at) {
    uint64_t bytes;
    memcpy(&bytes, at, sizeof bytes);
    return bytes;
}

/* The end of the digits at `start`, or NULL if there are none. */
static inline const char *mux_json_digits_end(const char *start, const char *end) {
    const char *at = start;
    for (; end - at >= 8; at += 8) {
        /* A digit becomes 0 to 9, and adding 0x76 sets the top bit of anything greater:
         * "42," becomes 04 02 1C and then 7A 78 92. */
        uint64_t values = mux_json_eight_bytes(at) ^ 0x3030303030303030;
        uint64_t others = (values | (values + 0x7676767676767676)) & 0x8080808080808080;
        if (others) {
            at += __builtin_ctzll(others) / 8;
            return at > start ? at : NULL;
        }
    }
    while (at < end && *at >= '0' && *at <= '9')
        at++;
    return at > start ? at : NULL;
}

/* number = ["-"] ("0" | digits) ["." digits] [("e" | "E") ["+" | "-"] digits] */
static inline const char *mux_json_number_end(const char *start, const char *end) {
    const char *digits = start + (*start == '-'), *at = mux_json_digits_end(digits, end);
    if (!at || (*digits == '0' && at > digits + 1))
        return NULL;
    if (at < end && *at == '.')
        at = mux_json_digits_end(at + 1, end);
    if (at && end - at > 1 && (*at | 0x20) == 'e')
        at = mux_json_digits_end(at + 1 + (at[1] == '+' || at[1] == '-'), end);
    return at;
}

/* The end of the NaN, Infinity or -Infinity at `start`; NULL if it is none of them. */
const char *mux_json_non_finite_end(const char *start, const char *end);

/* The end of the number, true, false or null at `start`; NULL if it is none of them. */
static inline const char *mux_json_word_end(const char *start, const char *end, bool allows_nan) {
    const char *at = NULL;
    if (*start <= '9')
        at = mux_json_number_end(start, end);
    else if (end - start >= 4 && (!memcmp(start, "true", 4) || !memcmp(start, "null", 4)))
        at = start + 4;
    else if (end - start >= 5 && !memcmp(start, "false", 5))
        at = start + 5;
    if (!at && allows_nan)
        at = mux_json_non_finite_end(start, end);
    return at && (at == end || mux_json_ends_word(*at)) ? at : NULL;
}

/* The size of the escape whose letter is at `letter`, less its backslash; 0 if it is no escape. */
size_t mux_json_escape_size(const char *letter, const char *end);

/* The text of a valid string, given what stands between its quotes. It lies there or in `scratch`.
 * Half a surrogate pair becomes U+FFFD. */
mux_str mux_json_unescape(mux_str written, mux_buffer *scratch);

/* The `type` of the value that starts with this byte. */
const char *mux_json_type_name(char first);
