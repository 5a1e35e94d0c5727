#include "tests/json/naive.h"

typedef struct parser {
    const unsigned char *text;
    size_t at, end;
    json_values *values;
    bool allows_nan;
} parser;

static int peek(const parser *p) {
    return p->at < p->end ? p->text[p->at] : -1;
}

static bool take(parser *p, const char *choices) {
    bool found = peek(p) > 0 && strchr(choices, peek(p));
    p->at += found;
    return found;
}

static bool take_all(parser *p, const char *choices) {
    size_t start = p->at;
    while (take(p, choices))
        ;
    return p->at > start;
}

static bool take_word(parser *p, const char *word) {
    bool found = p->end - p->at >= strlen(word) && !memcmp(p->text + p->at, word, strlen(word));
    p->at += found ? strlen(word) : 0;
    return found;
}

static bool parse_number(parser *p) {
    const char *digits = "0123456789";
    take(p, "-");
    if (!take(p, "0") && !take_all(p, digits))
        return false;
    if (take(p, ".") && !take_all(p, digits))
        return false;
    if (!take(p, "eE"))
        return true;
    take(p, "+-");
    return take_all(p, digits);
}

/* -1 unless \uXXXX comes next. */
static long take_unit(parser *p) {
    char digits[5] = "";
    if (p->end - p->at < 6 || memcmp(p->text + p->at, "\\u", 2) != 0)
        return -1;
    memcpy(digits, p->text + p->at + 2, 4);
    if (strspn(digits, "0123456789abcdefABCDEF") != 4)
        return -1;
    p->at += 6;
    return strtol(digits, NULL, 16);
}

static void put_code(mux_buffer *out, long code) {
    int size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    char bytes[4];
    for (int i = size - 1; i > 0; i--, code /= 64)
        bytes[i] = (char)(0x80 + code % 64);
    bytes[0] = (char)(size == 1 ? code : (0xF00 >> size) + code);
    mux_buffer_append(out, bytes, size);
}

static bool parse_escape(parser *p, mux_buffer *out) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    long code = take_unit(p);
    if (code < 0) {
        p->at++;
        if (!take(p, letters))
            return false;
        code = (unsigned char)meanings[strchr(letters, p->text[p->at - 1]) - letters];
    } else if (code >= 0xD800 && code < 0xE000) {
        parser ahead = *p;
        long low = take_unit(&ahead);
        bool pair = code < 0xDC00 && low >= 0xDC00 && low < 0xE000;
        code = pair ? 0x10000 + (code - 0xD800) * 1024 + low - 0xDC00 : 0xFFFD;
        p->at = pair ? ahead.at : p->at;
    }
    put_code(out, code);
    return true;
}

/* By the Unicode standard's table of well-formed sequences. */
static bool parse_character(parser *p, mux_buffer *out) {
    static const int rows[][5] = {
        {0x20, 0x7F, 0, 0, 0},       {0xC2, 0xDF, 1, 0x80, 0xBF}, {0xE0, 0xE0, 2, 0xA0, 0xBF},
        {0xE1, 0xEC, 2, 0x80, 0xBF}, {0xED, 0xED, 2, 0x80, 0x9F}, {0xEE, 0xEF, 2, 0x80, 0xBF},
        {0xF0, 0xF0, 3, 0x90, 0xBF}, {0xF1, 0xF3, 3, 0x80, 0xBF}, {0xF4, 0xF4, 3, 0x80, 0x8F}};
    for (size_t row = 0; row < MUX_COUNT_OF(rows); row++) {
        if (peek(p) < rows[row][0] || peek(p) > rows[row][1])
            continue;
        size_t start = p->at++;
        for (int i = 0; i < rows[row][2]; i++, p->at++)
            if (peek(p) < (i ? 0x80 : rows[row][3]) || peek(p) > (i ? 0xBF : rows[row][4]))
                return false;
        mux_buffer_append(out, p->text + start, p->at - start);
        return true;
    }
    return false;
}

static bool parse_string(parser *p, mux_buffer *out) {
    if (!take(p, "\""))
        return false;
    while (!take(p, "\""))
        if (!(peek(p) == '\\' ? parse_escape(p, out) : parse_character(p, out)))
            return false;
    return true;
}

static bool parse_value(parser *p, size_t parent, bool has_key);

static bool parse_children(parser *p, size_t parent, const char *closer) {
    take_all(p, " \t\r\n");
    if (take(p, closer))
        return true;
    do {
        if (!parse_value(p, parent, *closer == '}'))
            return false;
    } while (take(p, ","));
    return take(p, closer);
}

static bool parse_non_finite(parser *p) {
    return p->allows_nan &&
           (take_word(p, "NaN") || take_word(p, "Infinity") || take_word(p, "-Infinity"));
}

static const char *parse_content(parser *p, size_t self) {
    json_value *value = &p->values->items[self];
    if (take(p, "["))
        return parse_children(p, self, "]") ? "array" : NULL;
    if (take(p, "{"))
        return parse_children(p, self, "}") ? "object" : NULL;
    if (peek(p) == '"')
        return parse_string(p, &value->text) ? "string" : NULL;
    const char *type = take_word(p, "true") || take_word(p, "false") ? "boolean"
                       : take_word(p, "null")                        ? "null"
                       : parse_non_finite(p) || parse_number(p)      ? "number"
                                                                     : NULL;
    mux_buffer_append(&value->text, p->text + value->start, p->at - value->start);
    return type;
}

static bool parse_value(parser *p, size_t parent, bool has_key) {
    size_t self = p->values->count;
    if (!MUX_PUSH(*p->values, (json_value){.parent = parent, .has_key = has_key}))
        abort();
    take_all(p, " \t\r\n");
    if (has_key) {
        if (!parse_string(p, &p->values->items[self].key))
            return false;
        take_all(p, " \t\r\n");
        if (!take(p, ":"))
            return false;
        take_all(p, " \t\r\n");
    }
    p->values->items[self].start = p->at;
    const char *type = parse_content(p, self);
    p->values->items[self].type = type;
    p->values->items[self].end = p->at;
    take_all(p, " \t\r\n");
    return type != NULL;
}

static void drop_from(json_values *values, size_t count) {
    while (values->count > count) {
        mux_buffer_free(&values->items[--values->count].key);
        mux_buffer_free(&values->items[values->count].text);
    }
}

bool parse_json(mux_str text, size_t from, size_t to, json_values *values) {
    parser p = {(const unsigned char *)text.data, from, to, values};
    size_t before = values->count;
    if (parse_value(&p, SIZE_MAX, false) && p.at == to)
        return true;
    drop_from(values, before);
    return false;
}

/* A number or a word must not run into the next. */
static bool parse_document_in_a_row(parser *p) {
    size_t top = p->values->count;
    if (!parse_value(p, SIZE_MAX, false))
        return false;
    const json_value *value = &p->values->items[top];
    return strchr("[{\"", p->text[value->start]) || p->at > value->end || p->at == p->end ||
           (peek(p) && strchr("[{\"", peek(p)));
}

bool parse_guessed_json(mux_str text, json_values *values) {
    parser p = {(const unsigned char *)text.data, 0, text.size, values, true};
    for (take_all(&p, " \t\r\n"); p.at < p.end;)
        if (!parse_document_in_a_row(&p))
            return false;
    return true;
}

void json_values_free(json_values *values) {
    drop_from(values, 0);
    free(values->items);
}

size_t json_line_end(mux_str text, size_t from, bool *is_blank) {
    for (*is_blank = true; from < text.size && text.data[from] != '\n'; from++)
        *is_blank &= text.data[from] && strchr(" \t\r", text.data[from]);
    return from;
}

size_t line_number(mux_str text, size_t offset) {
    size_t line = 1;
    for (size_t at = 0; at < offset; at++)
        line += text.data[at] == '\n' ||
                (text.data[at] == '\r' && (at + 1 == text.size || text.data[at + 1] != '\n'));
    return line;
}
