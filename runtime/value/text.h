/* Searching and measuring UTF-8. Malformed bytes give some answer, and are never read past. */
#pragma once

#include <stdint.h>

#include "runtime/support/str.h"

static inline mux_str mux_text_part(mux_str text, size_t from, size_t to) {
    return (mux_str){text.data + from, to - from};
}

/* The first offset from `at` on where a character starts, or the text's size. */
static inline size_t mux_text_align(mux_str text, size_t at) {
    while (at < text.size && mux_continues_character(text.data[at]))
        at++;
    return at < text.size ? at : text.size;
}

static inline bool mux_text_starts_with(mux_str text, mux_str start) {
    return text.size >= start.size && mux_str_equal(mux_text_part(text, 0, start.size), start);
}

static inline bool mux_text_ends_with(mux_str text, mux_str end) {
    return text.size >= end.size &&
           mux_str_equal(mux_text_part(text, text.size - end.size, text.size), end);
}

#define MUX_NOT_FOUND SIZE_MAX

/* The offset of the first occurrence, or MUX_NOT_FOUND. */
size_t mux_text_find(mux_str text, mux_str needle);

/* In characters. */
size_t mux_text_length(mux_str text);

/* The characters at the positions p with first <= p < end, counting from 1. */
mux_str mux_text_substring(mux_str text, double first, double end);
