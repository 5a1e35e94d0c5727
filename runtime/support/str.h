/* A borrowed run of bytes, not terminated. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct mux_str {
    const char *data;
    size_t size;
} mux_str;

/* For printf's "%.*s"; cut short, since messages quote users' text. */
#define MUX_STR_ARG(s) (int)((s).size < 200 ? (s).size : 200), ((s).data ? (s).data : "")
#define MUX_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline mux_str mux_str_of(const char *text) {
    return (mux_str){text, strlen(text)};
}

/* Whether it is a continuation byte of UTF-8. */
static inline bool mux_continues_character(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

static inline bool mux_str_equal(mux_str a, mux_str b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

/* Takes the first item off a list such as a|b|c. After the last, the list's data is NULL. */
static inline mux_str mux_str_take_choice(mux_str *list) {
    const char *bar = memchr(list->data, '|', list->size);
    mux_str choice = {list->data, bar ? (size_t)(bar - list->data) : list->size};
    *list = bar ? (mux_str){bar + 1, list->size - choice.size - 1} : (mux_str){0};
    return choice;
}

static inline bool mux_str_is_among(mux_str text, mux_str list) {
    while (list.data)
        if (mux_str_equal(text, mux_str_take_choice(&list)))
            return true;
    return false;
}

static inline bool mux_str_is(mux_str a, const char *text) {
    return mux_str_equal(a, mux_str_of(text));
}

static inline bool mux_is_blank(char byte) {
    return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r';
}

static inline mux_str mux_str_trim(mux_str text) {
    while (text.size && mux_is_blank(text.data[text.size - 1]))
        text.size--;
    while (text.size && mux_is_blank(*text.data))
        text = (mux_str){text.data + 1, text.size - 1};
    return text;
}
