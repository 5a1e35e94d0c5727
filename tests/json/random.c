#include "tests/json/naive.h"

void random_json_blanks(rng *random, bool one_line, mux_buffer *out) {
    static const char *const blanks[] = {" ", "\t", "\n", "\r\n"};
    for (uint32_t left = rng_chance(random, 75) ? 0 : rng_chance(random, 3) ? 70 : 2; left; left--)
        mux_buffer_puts(out, blanks[rng_below(random, one_line ? 2 : 4)]);
}

static void random_string(rng *random, mux_buffer *out) {
    static const char *const parts[] = {
        "a",    "b",       "sixteen letters ", "\\\"",    "\\\\",    "\\\\\\\\", "\\n",
        "\\/",  "\\u0061", "\\uD83D\\ude00",   "\\ud800", "\\uDC00", "\\u0000",  "é",
        "日本", "😀",       "\xED\x9F\xBF",     "ࠀ",       "},{",     "]",        "[",
        ",",    ":",       "\xF4\x8F\xBF\xBF", "\x7F"};
    mux_buffer_put(out, '"');
    for (uint32_t left = rng_below(random, rng_chance(random, 10) ? 40 : 4); left; left--)
        mux_buffer_puts(out, RNG_PICK(random, parts));
    mux_buffer_put(out, '"');
}

static void random_key(rng *random, mux_buffer *out) {
    static const char *const keys[] = {"\"a\"",
                                       "\"\\u0061\"",
                                       "\"0\"",
                                       "\"x/y~\"",
                                       "\"p:a\"",
                                       "\"p\\u003Aa\"",
                                       "\"x\\/y\\u007E\"",
                                       "\"\\u00E9\\u0061\"",
                                       "\"\\u00e9a\"",
                                       "\"\\u0061b\"",
                                       "\"\\na\"",
                                       "\"same head 1 same tail\"",
                                       "\"same head 2 same tail\""};
    if (rng_chance(random, 70))
        mux_buffer_puts(out, RNG_PICK(random, keys));
    else
        random_string(random, out);
}

static void random_container(rng *random, unsigned depth, bool one_line, mux_buffer *out) {
    bool is_object = rng_chance(random, 45);
    mux_buffer_put(out, is_object ? '{' : '[');
    random_json_blanks(random, one_line, out);
    for (uint32_t left = rng_below(random, rng_chance(random, 10) ? 14 : 5); left; left--) {
        if (is_object) {
            random_key(random, out);
            random_json_blanks(random, one_line, out);
            mux_buffer_put(out, ':');
        }
        random_json(random, depth - 1, one_line, out);
        if (left > 1)
            mux_buffer_put(out, ',');
    }
    mux_buffer_put(out, is_object ? '}' : ']');
}

void random_json(rng *random, unsigned depth, bool one_line, mux_buffer *out) {
    static const char *const words[] = {
        "0",     "-0",   "7",     "12345678", "-1234567890123456789012", "0.50", "1.5E+3",
        "2e-07", "true", "false", "null"};
    random_json_blanks(random, one_line, out);
    if (depth && rng_chance(random, 70))
        random_container(random, depth, one_line, out);
    else if (rng_chance(random, 50))
        random_string(random, out);
    else
        mux_buffer_puts(out, RNG_PICK(random, words));
    random_json_blanks(random, one_line, out);
}

void random_json_row(rng *random, unsigned depth, mux_buffer *out) {
    static const char *const gaps[] = {"", "", " ", "\n", "\r", "\r\n", "\n\n"};
    static const char *const odd[] = {"[NaN,-Infinity]", "{\"a\":Infinity}", " NaN "};
    for (uint32_t left = rng_chance(random, 40) ? 1 : 2 + rng_below(random, 5); left; left--) {
        if (rng_chance(random, 8))
            mux_buffer_puts(out, RNG_PICK(random, odd));
        else
            random_json(random, depth, rng_chance(random, 50), out);
        bool ends_itself = strchr("]}\"", out->data[out->size - 1]);
        mux_buffer_puts(out, ends_itself ? RNG_PICK(random, gaps) : "\n");
    }
}

void damage_json(rng *random, mux_buffer *text) {
    static const char bytes[] = "\"\"\\\\,:[]{}0-+.eEu \n\r\t\f\x01\x1B;=x\x7F"
                                "\x80\x8F\x90\x9F\xA0\xBF\xC0\xC2\xE0\xED\xF0\xF4\xF5\xFF";
    size_t at = rng_below(random, (uint32_t)text->size + 1);
    uint32_t how = at < text->size ? rng_below(random, 10) : 0;
    if (how < 3) {
        mux_buffer_put(text, ' ');
        memmove(text->data + at + 1, text->data + at, text->size - at - 1);
    }
    if (how < 6)
        text->data[at] = RNG_PICK(random, bytes);
    else if (how < 9)
        memmove(text->data + at, text->data + at + 1, --text->size - at);
    else
        text->size = at;
}

unsigned json_rounds(unsigned usual) {
    const char *factor = getenv("MUX_ROUNDS");
    return factor ? usual * (unsigned)strtoul(factor, NULL, 10) : usual;
}
