/* Specialised DTDs: types, several of which may share one element name. They constrain the
 * elements and the attributes that they mention; text and other attributes are free. */
#include "frontend/lexical.h"
#include "frontend/schema/readers.h"
#include "runtime/support/file.h"

enum {
    VERSION = 1
};

typedef struct symbol {
    mux_str first_use;
    bool defined;
} symbol;

typedef struct parser {
    mux_grammar *grammar;
    mux_str text;
    size_t at; /* always at a token */
    unsigned depth;
    mux_intern names; /* numbered as the types are */
    MUX_ARRAY(symbol) symbols;
    mux_numbers roots;
} parser;

static bool ok(parser *p) {
    return mux_grammar_ok(p->grammar);
}

#define FAIL_AT(p, where, ...)                                                     \
    ((void)(ok(p) && mux_fail_at(&(p)->grammar->error, MUX_ERROR_QUERY, (p)->text, \
                                 (size_t)((where) - (p)->text.data), 0, __VA_ARGS__)))

static char next_byte(const parser *p) {
    if (p->at == p->text.size)
        return '\0';
    return p->text.data[p->at];
}

static void advance(parser *p, size_t size) {
    bool in_comment = false;
    for (p->at += size; p->at < p->text.size; p->at++) {
        char byte = next_byte(p);
        in_comment = (in_comment || byte == '#') && byte != '\n' && byte != '\r';
        if (!in_comment && !mux_is_blank(byte))
            break;
    }
}

/* The name, with or without a prefix, that comes next; empty if none does. */
static mux_str next_name(const parser *p) {
    size_t size = mux_name_size(p->text, p->at), end = p->at + size;
    if (size && end < p->text.size && p->text.data[end] == ':' && mux_name_size(p->text, end + 1))
        size += 1 + mux_name_size(p->text, end + 1);
    return (mux_str){p->text.data + p->at, size};
}

static void expected(parser *p, const char *what) {
    uint32_t character;
    mux_str found = next_name(p);
    if (!found.size)
        found.size = mux_decode_character(p->text, p->at, &character);
    if (found.size)
        FAIL_AT(p, found.data, "expected %s, found '%.*s'", what, MUX_STR_ARG(found));
    else
        FAIL_AT(p, found.data, "expected %s, found the end of the file", what);
}

static bool take(parser *p, char mark) {
    bool found = ok(p) && next_byte(p) == mark;
    if (found)
        advance(p, 1);
    return found;
}

static bool take_word(parser *p, const char *word) {
    bool found = ok(p) && mux_str_is(next_name(p), word);
    if (found)
        advance(p, strlen(word));
    return found;
}

static mux_str parse_name(parser *p, const char *what) {
    mux_str name = next_name(p);
    if (!name.size)
        expected(p, what);
    advance(p, name.size);
    return name;
}

static uint32_t parse_number(parser *p) {
    const char *start = p->text.data + p->at;
    uint64_t number = 0;
    for (; next_byte(p) >= '0' && next_byte(p) <= '9' && number < MUX_UNBOUNDED; p->at++)
        number = number * 10 + (uint64_t)(next_byte(p) - '0');
    if (start == p->text.data + p->at)
        expected(p, "a number");
    else if (number >= MUX_UNBOUNDED)
        FAIL_AT(p, start, "this number is too large");
    advance(p, 0);
    return (uint32_t)number;
}

/* In either kind of quotes, without escapes. */
static mux_str parse_string(parser *p) {
    const char *start = p->text.data + p->at, *end = NULL;
    if (next_byte(p) != '"' && next_byte(p) != '\'')
        expected(p, "a string");
    else if (end = memchr(start + 1, *start, p->text.size - p->at - 1), !end)
        FAIL_AT(p, start, "this string is not closed");
    if (!end)
        return mux_str_of("");
    advance(p, (size_t)(end + 1 - start));
    return mux_arena_str(&p->grammar->arena, (mux_str){start + 1, (size_t)(end - start) - 1});
}

/* The type's number; MUX_NONE after any failure. */
static uint32_t type_named(parser *p, mux_str name) {
    uint32_t type = mux_intern_add(&p->names, name.data, name.size);
    if (type == MUX_NONE || (type == p->symbols.count && !MUX_PUSH(p->symbols, (symbol){name, 0})))
        mux_fail_memory(&p->grammar->error);
    else if (type == p->grammar->types.count)
        mux_grammar_add(p->grammar, (mux_element_type){0});
    return ok(p) ? type : MUX_NONE;
}

/* count = "?" | "*" | "+" | "{" NUMBER [ "," [ NUMBER ] ] "}" */
static mux_particle parse_count(parser *p, mux_particle body) {
    const char *start = p->text.data + p->at;
    if (take(p, '?'))
        return mux_particle_repeat(p->grammar, body, 0, 1);
    if (take(p, '*') || take(p, '+'))
        return mux_particle_repeat(p->grammar, body, *start == '+', MUX_UNBOUNDED);
    if (!take(p, '{'))
        return body;
    uint32_t least = parse_number(p), most = least;
    if (take(p, ','))
        most = next_byte(p) == '}' ? MUX_UNBOUNDED : parse_number(p);
    if (!take(p, '}'))
        expected(p, "'}'");
    if (least > most)
        FAIL_AT(p, start, "the least count is above the most");
    return mux_particle_repeat(p->grammar, body, least, most);
}

static mux_particle parse_model(parser *p);

/* item = ( NAME | "(" [ model ] ")" ) [ count ] */
static mux_particle parse_item(parser *p) {
    mux_particle item = MUX_EMPTY;
    if (!take(p, '(')) {
        item = mux_particle_type(p->grammar, type_named(p, parse_name(p, "a type or '('")));
    } else if (!take(p, ')')) {
        if (++p->depth > MUX_MAX_MODEL_DEPTH)
            FAIL_AT(p, p->text.data + p->at, "nested more than %d deep", MUX_MAX_MODEL_DEPTH);
        item = parse_model(p);
        p->depth--;
        if (!take(p, ')'))
            expected(p, "',', '|' or ')'");
    }
    return parse_count(p, item);
}

/* model = sequence { "|" sequence }      sequence = item { "," item } */
static mux_particle parse_model(parser *p) {
    mux_numbers choices = {0}, items = {0};
    do {
        do
            mux_grammar_push(p->grammar, &items, parse_item(p));
        while (take(p, ','));
        mux_grammar_push(p->grammar, &choices,
                         mux_particle_group(p->grammar, MUX_PARTICLE_SEQUENCE, &items));
    } while (take(p, '|'));
    return mux_particle_group(p->grammar, MUX_PARTICLE_CHOICE, &choices);
}

static mux_name_test written(parser *p, uint32_t kind, mux_str name) {
    return (mux_name_test){kind, MUX_NAME_WRITTEN, .name = mux_arena_str(&p->grammar->arena, name)};
}

/* values = STRING { "|" STRING } */
static mux_datatype parse_values(parser *p) {
    MUX_ARRAY(mux_str) values = {0};
    do
        if (!MUX_PUSH(values, parse_string(p)))
            mux_fail_memory(&p->grammar->error);
    while (take(p, '|'));
    mux_datatype type = {
        MUX_VALUE_LISTED, .value_count = values.count,
        .values = mux_arena_copy(&p->grammar->arena, values.items, values.count, sizeof(mux_str))};
    if (values.count)
        type.sample = values.items[0];
    free(values.items);
    return type;
}

/* attributes = { "@" NAME [ "?" ] [ "=" values ] } */
static void parse_attributes(parser *p, mux_element_type *type) {
    static const mux_name_class any_attribute = {.test.kinds = MUX_ATTRIBUTE};
    MUX_ARRAY(mux_attribute_use) list = {0};
    while (take(p, '@')) {
        mux_str name = parse_name(p, "an attribute's name");
        for (size_t i = 0; i < list.count; i++)
            if (mux_str_equal(list.items[i].name.name, name))
                FAIL_AT(p, name.data, "attribute '%.*s' is declared twice", MUX_STR_ARG(name));
        mux_attribute_use attribute = {written(p, MUX_ATTRIBUTE, name), .required = !take(p, '?')};
        attribute.value = take(p, '=') ? parse_values(p) : (mux_datatype){.sample = {"", 0}};
        if (!MUX_PUSH(list, attribute))
            mux_fail_memory(&p->grammar->error);
    }
    type->attributes =
        mux_arena_copy(&p->grammar->arena, list.items, list.count, sizeof *list.items);
    type->attribute_count = list.count;
    type->wildcards = &any_attribute;
    type->wildcard_count = 1;
    free(list.items);
}

/* type = "type" NAME [ "as" NAME ] "=" model attributes */
static void parse_type(parser *p) {
    mux_str name = parse_name(p, "a name for the type");
    uint32_t number = type_named(p, name);
    if (number != MUX_NONE && p->symbols.items[number].defined)
        FAIL_AT(p, name.data, "type '%.*s' is defined twice", MUX_STR_ARG(name));
    if (take_word(p, "as"))
        name = parse_name(p, "an element's name");
    if (!take(p, '='))
        expected(p, "'='");
    mux_element_type type = {.name.test = written(p, MUX_ELEMENT, name), .text = MUX_TEXT_VALUE};
    type.content = parse_model(p);
    parse_attributes(p, &type);
    if (ok(p)) {
        p->grammar->types.items[number] = type;
        p->symbols.items[number].defined = true;
    }
}

/* file = "sdtd" "1" { type | "root" NAME { "|" NAME } } */
static void parse_file(parser *p) {
    advance(p, 0);
    if (!take_word(p, "sdtd"))
        expected(p, "the version line, 'sdtd 1'");
    const char *version = p->text.data + p->at;
    if (parse_number(p) != VERSION)
        FAIL_AT(p, version, "this mux reads only version %d of the format", VERSION);
    while (ok(p) && p->at < p->text.size) {
        if (take_word(p, "type"))
            parse_type(p);
        else if (!take_word(p, "root"))
            expected(p, "'type' or 'root'");
        else
            do
                mux_grammar_push(p->grammar, &p->roots, type_named(p, parse_name(p, "a type")));
            while (take(p, '|'));
    }
}

static void check_defined(parser *p, symbol used) {
    if (used.defined)
        return;
    mux_suggestion near = {.typed = used.first_use};
    for (size_t type = 0; type < p->symbols.count; type++)
        if (p->symbols.items[type].defined)
            mux_suggest(&near, p->names.keys.items[type].data);
    FAIL_AT(p, used.first_use.data, "type '%.*s' is not defined%s%s%s", MUX_STR_ARG(used.first_use),
            near.best ? "; did you mean '" : "", near.best ? near.best : "", near.best ? "'?" : "");
}

/* Without a `root` line, any type may be the root. */
static void choose_roots(parser *p, mux_root_filter *roots) {
    mux_grammar *grammar = p->grammar;
    size_t count = p->roots.count ? p->roots.count : grammar->types.count;
    for (uint32_t i = 0; i < count && ok(p); i++) {
        uint32_t type = p->roots.count ? p->roots.items[i] : i;
        if (mux_keep_root(roots, grammar->types.items[type].name.test))
            mux_grammar_push(grammar, &grammar->roots, type);
    }
}

void mux_read_sdtd(const char *path, mux_root_filter *roots, mux_grammar *grammar) {
    mux_error *error = &grammar->error;
    mux_buffer text = {0};
    parser p = {.grammar = grammar};
    if (mux_read_file(path, &text, error)) {
        p.text = mux_skip_bom(mux_buffer_str(&text));
        if (mux_check_encoding(p.text, error))
            parse_file(&p);
        for (size_t type = 0; type < p.symbols.count && ok(&p); type++)
            check_defined(&p, p.symbols.items[type]);
        choose_roots(&p, roots);
    }
    if (error->line)
        mux_fail(error, error->code, "%s:%llu:%llu: %s", path, (unsigned long long)error->line,
                 (unsigned long long)error->column, error->message);
    mux_intern_free(&p.names);
    free(p.symbols.items);
    free(p.roots.items);
    mux_buffer_free(&text);
}
