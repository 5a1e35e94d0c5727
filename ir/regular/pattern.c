/* One parser for XML Schema's patterns and PCRE2's. It asks PCRE2 itself which characters are in a
 * class or a Unicode category, so that it agrees with the runtime. */
#include "ir/regular/pattern.h"

#include "runtime/support/name.h"
#include "runtime/support/regex.h"
#include "runtime/support/utf8.h"

enum {
    LONGEST_PATTERN = 4000, /* derivatives recurse as deep as a pattern is long */
    DEEPEST_GROUP = 64,
    MOST_ROUNDS = 1000000,
    START = MUX_PAST_UNICODE, /* ^ and $ match these two, imagined around the text */
    END
};

typedef struct parser {
    mux_regulars *pool;
    mux_str rest;
    bool is_facet, is_lenient;
    uint32_t options; /* PCRE2's */
    unsigned depth;
    unsigned anchors; /* how many have been read */
    bool at_start;    /* nothing can have been matched yet */
    bool past_end;    /* a $ may have been */
    bool refused;
} parser;

static mux_regular refuse(parser *p) {
    p->refused = true;
    p->rest.size = 0;
    return MUX_NO_STRING;
}

static bool sees(const parser *p, const char *text) {
    return p->rest.size >= strlen(text) && memcmp(p->rest.data, text, strlen(text)) == 0;
}

static bool sees_one_of(const parser *p, const char *bytes) {
    return p->rest.size && p->rest.data[0] && strchr(bytes, p->rest.data[0]);
}

static uint32_t next_character(parser *p) {
    uint32_t character = 0;
    size_t size = mux_decode_character(p->rest, 0, &character);
    p->rest = (mux_str){p->rest.data + size, p->rest.size - size};
    return size ? character : refuse(p);
}

static bool take(parser *p, const char *text) {
    if (!sees(p, text))
        return false;
    p->rest = (mux_str){p->rest.data + strlen(text), p->rest.size - strlen(text)};
    return true;
}

static mux_str since(const parser *p, const char *start) {
    return (mux_str){start, (size_t)(p->rest.data - start)};
}

static mux_regular single(const parser *p, uint32_t character) {
    return mux_regular_range(p->pool, character, character);
}

static mux_regular all_but(const parser *p, mux_regular characters) {
    return mux_regular_minus(p->pool, mux_regular_length(p->pool, 1, 1), characters);
}

static mux_str every_character(mux_regulars *pool) {
    mux_buffer *all = &pool->every_character;
    if (!all->size && mux_buffer_reserve(all, 4 * (size_t)MUX_PAST_UNICODE))
        for (uint32_t c = 0; c < MUX_PAST_UNICODE; c = c == 0xD7FF ? 0xE000 : c + 1)
            all->size += mux_utf8_encode(c, all->data + all->size);
    pool->failed |= all->failed;
    return mux_buffer_str(all);
}

static uint32_t character_at(mux_str text, size_t offset) {
    uint32_t character;
    return mux_decode_character(text, offset, &character) ? character : MUX_PAST_UNICODE;
}

/* Each match of `runs` in the text of all characters is one range. */
static mux_regular scan_characters(mux_regulars *pool, mux_str runs, uint32_t options) {
    int status = 0;
    size_t offset;
    mux_str all = every_character(pool);
    pcre2_code *code = mux_regex_compile(runs, options, &status, &offset);
    pcre2_match_data *match = code ? pcre2_match_data_create(1, NULL) : NULL;
    bool is_native = match && pcre2_jit_compile(code, PCRE2_JIT_COMPLETE) == 0;
    mux_numbers bounds = {0};
    for (size_t at = 0; match; at = pcre2_get_ovector_pointer(match)[1]) {
        status = (is_native ? pcre2_jit_match : pcre2_match)(code, (PCRE2_SPTR)all.data, all.size,
                                                             at, 0, match, NULL);
        if (status < 0)
            break;
        for (size_t end = 0; end < 2; end++)
            mux_regular_push(pool, &bounds,
                             character_at(all, pcre2_get_ovector_pointer(match)[end]));
    }
    mux_regular set = status == PCRE2_ERROR_NOMATCH
                          ? mux_regular_set(pool, bounds.items, bounds.count)
                          : MUX_NO_LANGUAGE;
    free(bounds.items);
    pcre2_match_data_free(match);
    pcre2_code_free(code);
    return set;
}

/* `atom` is PCRE2's syntax for one character. */
static mux_regular ask_pcre(parser *p, mux_str atom) {
    mux_buffer key = {0};
    mux_buffer_printf(&key, "%.*s++", (int)atom.size, atom.data);
    size_t size = key.size;
    mux_buffer_printf(&key, " options %u", p->options);
    p->pool->failed |= key.failed;
    mux_map *classes = &p->pool->classes;
    mux_regular set = key.failed ? MUX_NO_STRING : mux_map_find(classes, key.data, key.size);
    if (set == MUX_NONE) {
        set = scan_characters(p->pool, (mux_str){key.data, size}, p->options);
        p->pool->failed |= !mux_map_set(classes, key.data, key.size, set);
    }
    mux_buffer_free(&key);
    return set == MUX_NO_LANGUAGE ? refuse(p) : set;
}

static mux_regular name_characters(const parser *p, bool (*is_member)(uint32_t)) {
    const char *key = is_member == mux_is_name_start ? "name starts" : "name parts";
    mux_regular set = mux_map_find(&p->pool->classes, key, strlen(key));
    if (set != MUX_NONE)
        return set;
    mux_numbers bounds = {0};
    /* Beyond the first plane, names take or leave whole planes. */
    for (uint32_t c = 0; c <= MUX_PAST_UNICODE; c += c < 0x10000 ? 1 : 0x10000)
        if ((c == ':' || is_member(c)) != bounds.count % 2)
            mux_regular_push(p->pool, &bounds, c);
    set = mux_regular_set(p->pool, bounds.items, bounds.count);
    free(bounds.items);
    p->pool->failed |= !mux_map_set(&p->pool->classes, key, strlen(key), set);
    return set;
}

static void skip_braces(parser *p) {
    while (p->rest.size && next_character(p) != '}')
        continue;
}

/* category = "{" NAME "}", after \p or \P. Of the blocks, only the first two are known. */
static mux_regular parse_category(parser *p) {
    if (take(p, "{IsBasicLatin}"))
        return mux_regular_range(p->pool, 0, 0x7F);
    if (take(p, "{IsLatin-1Supplement}"))
        return mux_regular_range(p->pool, 0x80, 0xFF);
    const char *start = p->rest.data;
    skip_braces(p);
    char atom[] = "\\p{..}";
    mux_str name = since(p, start);
    if (name.size > 4)
        return p->is_lenient ? MUX_NO_STRING : refuse(p);
    memcpy(atom + 2, name.data, name.size);
    return ask_pcre(p, (mux_str){atom, 2 + name.size});
}

/* The escapes of XML Schema for many characters. A capital stands for all the others. */
static mux_regular parse_class_escape(parser *p) {
    uint32_t letter = next_character(p), small = letter | 0x20;
    mux_regular set = small == 's'   ? mux_regular_blank(p->pool)
                      : small == 'i' ? name_characters(p, mux_is_name_start)
                      : small == 'c' ? name_characters(p, mux_is_name_part)
                      : small == 'd' ? ask_pcre(p, mux_str_of("\\p{Nd}"))
                      : small == 'w' ? ask_pcre(p, mux_str_of("[^\\p{P}\\p{Z}\\p{C}]"))
                                     : parse_category(p);
    return letter == small ? set : all_but(p, set);
}

static bool take_class_escape(parser *p) {
    parser ahead = *p;
    return take(&ahead, "\\") && sees_one_of(&ahead, "sSiIcCdDwWpP") && take(p, "\\");
}

static uint32_t parse_character(parser *p) {
    if (!take(p, "\\"))
        return next_character(p);
    uint32_t c = next_character(p);
    if (c == 'n' || c == 'r' || c == 't')
        return c == 'n' ? '\n' : c == 'r' ? '\r' : '\t';
    return c == '-' || c == '.' || c == '_' || !mux_is_name_part(c) ? c : refuse(p);
}

/* class = "[" [ "^" ] { escape | character [ "-" character ] } [ "-" class ] "]" */
static mux_regular parse_facet_class(parser *p) {
    bool negated = take(p, "^");
    mux_numbers members = {0};
    while (p->rest.size && !sees(p, "]") && !sees(p, "-[")) {
        if (take_class_escape(p)) {
            mux_regular_push(p->pool, &members, parse_class_escape(p));
            continue;
        }
        uint32_t first = parse_character(p);
        bool spans = !sees(p, "-]") && !sees(p, "-[") && !sees(p, "--[") && take(p, "-");
        mux_regular_push(p->pool, &members,
                         mux_regular_range(p->pool, first, spans ? parse_character(p) : first));
    }
    mux_regular set = mux_regular_any_of(p->pool, &members);
    set = negated ? all_but(p, set) : set;
    if (take(p, "-[")) {
        set = ++p->depth > DEEPEST_GROUP ? refuse(p)
                                         : mux_regular_minus(p->pool, set, parse_facet_class(p));
        p->depth--;
    }
    return take(p, "]") ? set : refuse(p);
}

static mux_regular parse_facet_atom(parser *p) {
    if (take(p, "["))
        return parse_facet_class(p);
    if (take(p, "."))
        return all_but(p, mux_regular_or(p->pool, single(p, '\n'), single(p, '\r')));
    return take_class_escape(p) ? parse_class_escape(p) : single(p, parse_character(p));
}

static void skip_pcre_class(parser *p) {
    take(p, "^");
    take(p, "]");
    while (!p->refused && !take(p, "]")) {
        if (sees(p, "\\Q") || sees(p, "\\E") || sees(p, "\\c") || sees(p, "["))
            refuse(p);
        take(p, "\\");
        next_character(p);
    }
}

static mux_regular parse_anchor(parser *p) {
    bool starts = take(p, "^") || !take(p, "$");
    uint32_t newline = 0;
    pcre2_config(PCRE2_CONFIG_NEWLINE, &newline);
    if (p->options & PCRE2_MULTILINE || newline != PCRE2_NEWLINE_LF || (starts && !p->at_start))
        return refuse(p);
    p->anchors++;
    p->past_end = !starts;
    /* $ also holds before a last line break. */
    return starts ? single(p, START)
                  : mux_regular_then(p->pool, mux_regular_repeat(p->pool, single(p, '\n'), 0, 1),
                                     single(p, END));
}

static mux_regular parse_pcre_atom(parser *p) {
    const char *start = p->rest.data;
    if (sees_one_of(p, "^$"))
        return parse_anchor(p);
    if (take(p, "[")) {
        skip_pcre_class(p);
    } else if (take(p, "\\p{") || take(p, "\\P{") || take(p, "\\x{")) {
        skip_braces(p);
    } else if (!take(p, "\\d") && !take(p, "\\D") && !take(p, "\\s") && !take(p, "\\S") &&
               !take(p, "\\w") && !take(p, "\\W") && !take(p, ".")) {
        uint32_t character = parse_character(p);
        if (!(p->options & PCRE2_CASELESS))
            return single(p, character);
    }
    return p->refused ? MUX_NO_STRING : ask_pcre(p, since(p, start));
}

static uint32_t parse_number(parser *p) {
    uint32_t number = sees_one_of(p, "0123456789") ? 0 : refuse(p);
    while (sees_one_of(p, "0123456789"))
        number = number > MOST_ROUNDS ? refuse(p) : number * 10 + (next_character(p) - '0');
    return number;
}

/* quantifier = "?" | "*" | "+" | "{" NUMBER [ "," [ NUMBER ] ] "}" */
static bool parse_quantifier(parser *p, uint32_t *least, uint32_t *most) {
    if (!sees_one_of(p, "?*+{"))
        return false;
    uint32_t mark = next_character(p);
    *least = mark == '{' ? parse_number(p) : mark == '+';
    *most = mark == '?' ? 1 : MUX_ANY_TIMES;
    if (mark == '{' && !take(p, ",}")) {
        *most = take(p, ",") ? parse_number(p) : *least;
        p->refused |= !take(p, "}");
    }
    if (!p->is_facet || p->is_lenient)
        take(p, "?"); /* a lazy one matches in the same strings */
    return true;
}

static mux_regular parse_branches(parser *p);

/* piece = ( atom | "(" branches ")" ) [ quantifier ] */
static mux_regular parse_piece(parser *p) {
    unsigned anchors = p->anchors;
    mux_regular piece;
    if (p->past_end || sees_one_of(p, "?*+{")) {
        piece = refuse(p);
    } else if ((!p->is_facet && take(p, "(?:")) || take(p, "(")) {
        piece = ++p->depth > DEEPEST_GROUP ? refuse(p) : parse_branches(p);
        p->depth--;
        p->refused |= !take(p, ")");
    } else {
        piece = p->is_facet ? parse_facet_atom(p) : parse_pcre_atom(p);
    }
    p->at_start = false;
    if (p->refused)
        return MUX_EMPTY_STRING;
    uint32_t least, most;
    if (!parse_quantifier(p, &least, &most))
        return piece;
    return p->anchors != anchors && most > 1 ? refuse(p)
                                             : mux_regular_repeat(p->pool, piece, least, most);
}

/* branches = { piece } { "|" { piece } } */
static mux_regular parse_branches(parser *p) {
    mux_numbers branches = {0}, pieces = {0};
    bool at_start = p->at_start, past_end = false;
    do {
        p->at_start = at_start;
        p->past_end = false;
        while (p->rest.size && !sees_one_of(p, "|)"))
            mux_regular_push(p->pool, &pieces, parse_piece(p));
        mux_regular branch = MUX_EMPTY_STRING;
        while (pieces.count)
            branch = mux_regular_then(p->pool, pieces.items[--pieces.count], branch);
        mux_regular_push(p->pool, &branches, branch);
        past_end |= p->past_end;
    } while (take(p, "|"));
    p->past_end = past_end;
    free(pieces.items);
    return mux_regular_any_of(p->pool, &branches);
}

static mux_regular parse(parser *p) {
    mux_regular whole = p->rest.size > LONGEST_PATTERN ? refuse(p) : parse_branches(p);
    return (p->refused || p->rest.size) && !p->is_lenient ? MUX_NO_LANGUAGE : whole;
}

mux_regular mux_regular_of_facet(mux_regulars *pool, mux_str pattern) {
    return parse(&(parser){pool, pattern, .is_facet = true});
}

mux_regular mux_regular_near_facet(mux_regulars *pool, mux_str pattern) {
    return parse(&(parser){pool, pattern, .is_facet = true, .is_lenient = true});
}

mux_regular mux_regular_of_matches(mux_regulars *pool, mux_str pattern, mux_str flags) {
    parser p = {pool, pattern, .at_start = true};
    if (!mux_regex_options(flags, &p.options) || p.options & PCRE2_EXTENDED ||
        p.options == (PCRE2_LITERAL | PCRE2_CASELESS))
        return MUX_NO_LANGUAGE;
    mux_regular found = p.options & PCRE2_LITERAL ? mux_regular_text(pool, pattern) : parse(&p);
    if (found == MUX_NO_LANGUAGE)
        return found;
    found = mux_regular_then(pool, MUX_ANY_STRING, mux_regular_then(pool, found, MUX_ANY_STRING));
    return p.anchors ? mux_regular_before(pool, mux_regular_derive(pool, found, START), END)
                     : found;
}
