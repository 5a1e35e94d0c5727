#include "frontend/rules/rules.h"

#include "frontend/lexical.h"
#include "runtime/support/intern.h"

typedef struct reader {
    mux_str text;
    size_t at; /* the start of a line */
    long line;
    mux_intern names;
    mux_buffer xpath;
    mux_error *error;
} reader;

static bool is_blank(char byte) {
    return byte == ' ' || byte == '\t';
}

static size_t skip_blanks(mux_str text, size_t at) {
    while (at < text.size && is_blank(text.data[at]))
        at++;
    return at;
}

static size_t line_end(mux_str text, size_t at) {
    while (at < text.size && text.data[at] != '\n' && text.data[at] != '\r')
        at++;
    return at;
}

static void next_line(reader *r) {
    size_t end = line_end(r->text, r->at);
    bool is_pair = end + 1 < r->text.size && memcmp(r->text.data + end, "\r\n", 2) == 0;
    r->at = end + (end < r->text.size) + is_pair;
    r->line++;
}

static bool at_comment_or_gap(const reader *r) {
    size_t first = skip_blanks(r->text, r->at);
    return first == line_end(r->text, first) || r->text.data[first] == '#';
}

/* From `start` on this line, to the last line that continues it. */
static void read_xpath(reader *r, size_t start) {
    r->xpath.size = 0;
    size_t kept = 0;
    for (bool is_comment = false; r->at < r->text.size; start = r->at) {
        size_t end = line_end(r->text, start);
        for (size_t at = start; at < end; at++)
            mux_buffer_put(&r->xpath, (char)(is_comment ? ' ' : r->text.data[at]));
        kept = is_comment ? kept : r->xpath.size;
        next_line(r);
        mux_buffer_append(&r->xpath, r->text.data + end, r->at - end);
        is_comment = at_comment_or_gap(r);
        if (!is_comment && !is_blank(r->text.data[r->at]))
            break;
    }
    r->xpath.size = kept;
}

static bool read_rule(reader *r, mux_rules_file *file) {
    mux_str text = r->text, name = {text.data + r->at, 0};
    size_t start = r->at, end = line_end(text, start);
    while (start + name.size < end && (unsigned char)name.data[name.size] > ' ' &&
           !strchr("=[('\"", name.data[name.size]))
        name.size++;
    size_t equals = skip_blanks(text, start + name.size);
    if (!name.size || equals == end || text.data[equals] != '=')
        return mux_fail_at(r->error, MUX_ERROR_QUERY, text, start, end - start,
                           is_blank(*name.data) ? "this indented line continues no rule"
                                                : "expected NAME = XPATH");
    uint32_t number = mux_intern_add(&r->names, name.data, name.size);
    if (number < file->rules.count)
        return mux_fail_at(r->error, MUX_ERROR_QUERY, text, start, name.size,
                           "there is already a rule named '%.*s', on line %ld", MUX_STR_ARG(name),
                           file->rules.items[number].line);
    mux_named_xpath rule = {mux_arena_str(&file->arena, name),
                            .offset = skip_blanks(text, equals + 1), .line = r->line};
    read_xpath(r, rule.offset);
    rule.xpath = mux_arena_str(&file->arena, mux_buffer_str(&r->xpath));
    return (number != MUX_NONE && !r->xpath.failed && !file->arena.failed &&
            MUX_PUSH(file->rules, rule)) ||
           mux_fail_memory(r->error);
}

bool mux_rules_file_read(mux_str text, mux_rules_file *file, mux_error *error) {
    *file = (mux_rules_file){0};
    reader r = {text, text.size - mux_skip_bom(text).size, 1, .error = error};
    bool ok = mux_check_encoding(text, error);
    while (ok && r.at < text.size) {
        if (at_comment_or_gap(&r))
            next_line(&r);
        else
            ok = read_rule(&r, file);
    }
    mux_intern_free(&r.names);
    mux_buffer_free(&r.xpath);
    return ok && (file->rules.count ||
                  mux_fail(error, MUX_ERROR_QUERY, "there is no rule; expected NAME = XPATH"));
}

void mux_rules_file_free(mux_rules_file *file) {
    free(file->rules.items);
    mux_arena_free(&file->arena);
}

void mux_place_in_rules_file(mux_str text, const mux_named_xpath *rule, mux_error *error) {
    if (error && error->code && error->code != MUX_ERROR_MEMORY)
        mux_fail_at(error, error->code, text, rule->offset + error->offset, error->length, "%s",
                    error->message);
}
