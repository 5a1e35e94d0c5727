/* From tokens to a syntax tree, by recursive descent. Each rule returns NULL on failure. */
#include "frontend/mx/syntax.h"
#include "runtime/support/suggest.h"

typedef struct parser {
    mux_mx_file *file;
    mux_lexer *lexer;
    MUX_ARRAY(mux_phrase *) parts; /* of the nodes that are being read */
} parser;

/* Where a node began. */
typedef struct mark {
    const mux_lex_token *token;
    size_t parts;
} mark;

typedef mux_phrase *rule(parser *p);
static rule parse_expr, parse_path;

static mark begin(const parser *p) {
    return (mark){mux_lex_peek(p->lexer, 0), p->parts.count};
}

static bool add(parser *p, mux_phrase *part) {
    return part && (MUX_PUSH(p->parts, part) || mux_fail_memory(p->lexer->error));
}

/* A node with the parts that were added since `start`. */
static mux_phrase *finish(parser *p, mark start, mux_phrase_kind kind) {
    size_t count = p->parts.count - start.parts;
    mux_phrase *node = MUX_NEW(&p->lexer->arena, mux_phrase, 1);
    mux_phrase **parts = MUX_NEW(&p->lexer->arena, mux_phrase *, count);
    if (!node || !parts) {
        mux_fail_memory(p->lexer->error);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        parts[i] = p->parts.items[start.parts + i];
    p->parts.count = start.parts;
    *node = (mux_phrase){kind, mux_lex_since(p->lexer, start.token), parts, .part_count = count};
    return node;
}

/* Likewise, but a list of one is just its member. */
static mux_phrase *finish_list(parser *p, mark start, mux_phrase_kind kind) {
    return p->parts.count == start.parts + 1 ? p->parts.items[--p->parts.count]
                                             : finish(p, start, kind);
}

static mux_phrase *wrap(parser *p, mark start, mux_phrase_kind kind, mux_phrase *part) {
    start.parts = p->parts.count;
    return add(p, part) ? finish(p, start, kind) : NULL;
}

static mux_phrase *parse_list(parser *p, mux_phrase_kind kind, rule *member, mux_lexeme between) {
    mark start = begin(p);
    do {
        if (!add(p, member(p)))
            return NULL;
    } while (mux_lex_accept(p->lexer, between));
    return finish_list(p, start, kind);
}

/* Where a formula ends too early, the likely cause is an operator of another language. */
static bool expect_closer(parser *p, mux_lexeme closer) {
    const mux_lex_token *token = mux_lex_peek(p->lexer, 0);
    bool is_and = mux_lex_sees_word(p->lexer, 0, "and");
    if (is_and || mux_lex_sees_word(p->lexer, 0, "or"))
        return MUX_LEX_FAIL(p->lexer, token->span, "'%.*s' is not an operator; write '%s'",
                            MUX_STR_ARG(token->text), is_and ? "&" : "|");
    return mux_lex_expect(p->lexer, closer);
}

/* What follows an opening bracket. */
static mux_phrase *parse_nested(parser *p, rule *inner, mux_lexeme closer) {
    mux_phrase *node = mux_lex_enter(p->lexer) ? inner(p) : NULL;
    mux_lex_leave(p->lexer);
    return node && expect_closer(p, closer) ? node : NULL;
}

/* "count" "(" AXIS "," expr "," counts ")" | "nth" "(" AXIS "," expr "," expr "," counts ")" */
static mux_phrase *parse_count(parser *p, mark start, mux_phrase_kind kind) {
    mux_axis axis;
    mux_counts counts;
    bool ok = mux_read_count_axis(p->lexer, kind == MUX_PHRASE_NTH, &axis) &&
              mux_lex_expect(p->lexer, MUX_LEX_COMMA) &&
              add(p, parse_nested(p, parse_expr, MUX_LEX_COMMA)) &&
              (kind != MUX_PHRASE_NTH || add(p, parse_nested(p, parse_expr, MUX_LEX_COMMA))) &&
              mux_read_counts(p->lexer, &counts) && mux_lex_expect(p->lexer, MUX_LEX_CLOSE);
    mux_phrase *node = ok ? finish(p, start, kind) : NULL;
    if (node) {
        node->count.axis = axis;
        node->count.counts = counts;
    }
    return node;
}

/* "xpath" "(" STRING ")" */
static mux_phrase *parse_xpath(parser *p, mark start) {
    const mux_lex_token *string = mux_lex_peek(p->lexer, 0);
    bool ok = mux_lex_expect(p->lexer, MUX_LEX_STRING) && mux_lex_expect(p->lexer, MUX_LEX_CLOSE);
    mux_phrase *node = ok ? finish(p, start, MUX_PHRASE_XPATH) : NULL;
    if (node)
        node->xpath = string;
    return node;
}

static mux_phrase *parse_variable(parser *p) {
    mark start = begin(p);
    mux_phrase *node =
        mux_lex_expect(p->lexer, MUX_LEX_VARIABLE) ? finish(p, start, MUX_PHRASE_VARIABLE) : NULL;
    if (node)
        node->variable.name = start.token->text;
    return node;
}

/* atom = VAR | "(" expr ")" | xpath | count | a test on one node */
static mux_phrase *parse_atom(parser *p) {
    mark start = begin(p);
    if (start.token->kind == MUX_LEX_VARIABLE)
        return parse_variable(p);
    if (mux_lex_accept(p->lexer, MUX_LEX_OPEN))
        return parse_nested(p, parse_expr, MUX_LEX_CLOSE);
    if (mux_lex_accept_call(p->lexer, "xpath"))
        return parse_xpath(p, start);
    if (mux_lex_accept_call(p->lexer, "count"))
        return parse_count(p, start, MUX_PHRASE_COUNT);
    if (mux_lex_accept_call(p->lexer, "nth"))
        return parse_count(p, start, MUX_PHRASE_NTH);
    if (!mux_sees_atom(p->lexer)) {
        mux_lex_expected(p->lexer, "a formula");
        return NULL;
    }
    mux_phrase *node = finish(p, start, MUX_PHRASE_ATOM);
    if (!node || !mux_read_atom(p->lexer, &node->atom))
        return NULL;
    node->span = mux_lex_since(p->lexer, start.token);
    return node;
}

static const struct {
    const char *name;
    mux_move move;
    bool repeats;
} axes[] = {{"child", MUX_MOVE_CHILD, false},   {"parent", MUX_MOVE_PARENT, false},
            {"fchild", MUX_MOVE_FCHILD, false}, {"right", MUX_MOVE_RIGHT, false},
            {"left", MUX_MOVE_LEFT, false},     {"descendant", MUX_MOVE_CHILD, true},
            {"ancestor", MUX_MOVE_PARENT, true}};

static void refuse_axis(parser *p) {
    static const char *const from_xpath[][2] = {
        {"following-sibling", "right+"},          {"preceding-sibling", "left+"},
        {"descendant-or-self", "child*"},         {"ancestor-or-self", "parent*"},
        {"following", "parent*; right+; child*"}, {"preceding", "parent*; left+; child*"}};
    const mux_lex_token *token = mux_lex_peek(p->lexer, 0);
    mux_suggestion suggestion = {.typed = token->text};
    mux_suggest(&suggestion, "self");
    for (size_t i = 0; i < MUX_COUNT_OF(axes); i++)
        mux_suggest(&suggestion, axes[i].name);
    for (size_t i = 0; i < MUX_COUNT_OF(from_xpath); i++)
        if (mux_str_is(token->text, from_xpath[i][0]))
            suggestion.best = from_xpath[i][1];
    if (suggestion.best)
        MUX_LEX_FAIL(p->lexer, token->span, "unknown axis '%.*s'; did you mean '%s'?",
                     MUX_STR_ARG(token->text), suggestion.best);
    else
        MUX_LEX_FAIL(p->lexer, token->span, "unknown axis '%.*s'; to test a label, write '%.*s?'",
                     MUX_STR_ARG(token->text), MUX_STR_ARG(token->text));
}

static mux_phrase *parse_axis(parser *p) {
    mark start = begin(p);
    if (mux_lex_accept_word(p->lexer, "self")) {
        mux_phrase *anything = finish(p, start, MUX_PHRASE_ATOM);
        if (anything)
            anything->atom = (mux_atom){.name = {MUX_VIEW_ALL, .match = MUX_NAME_ANY}};
        return wrap(p, start, MUX_PHRASE_TEST, anything);
    }
    for (size_t i = 0; i < MUX_COUNT_OF(axes); i++) {
        if (!mux_lex_accept_word(p->lexer, axes[i].name))
            continue;
        mux_phrase *move = finish(p, start, MUX_PHRASE_MOVE);
        if (move)
            move->move = axes[i].move;
        return axes[i].repeats ? wrap(p, start, MUX_PHRASE_PLUS, move) : move;
    }
    refuse_axis(p);
    return NULL;
}

/* AXIS | "(" path ")" | atom "?". What comes after a name or a ")" tells which. */
static mux_phrase *parse_primary(parser *p) {
    mark start = begin(p);
    mux_lexeme first = start.token->kind, second = mux_lex_peek(p->lexer, 1)->kind;
    if (first == MUX_LEX_NAME && second != MUX_LEX_QUESTION && second != MUX_LEX_OPEN &&
        !mux_sees_local_name(p->lexer))
        return parse_axis(p);
    if (first == MUX_LEX_OPEN && !mux_lex_sees(p->lexer, start.token->closer + 1, MUX_LEX_QUESTION))
        return mux_lex_next(p->lexer) ? parse_nested(p, parse_path, MUX_LEX_CLOSE) : NULL;
    if (first != MUX_LEX_OPEN && first != MUX_LEX_VARIABLE && !mux_sees_atom(p->lexer)) {
        mux_lex_expected(p->lexer, "an axis, or a test such as 'a?' or '(!a)?'");
        return NULL;
    }
    mux_phrase *test = parse_atom(p);
    return test && mux_lex_expect(p->lexer, MUX_LEX_QUESTION)
               ? wrap(p, start, MUX_PHRASE_TEST, test)
               : NULL;
}

/* step = primary { "*" | "+" | "^-" }. Any run of these comes to one repeat and one converse. */
static mux_phrase *parse_step(parser *p) {
    mark start = begin(p);
    mux_phrase *step = parse_primary(p);
    bool star = false, plus = false, converse = false;
    while (step) {
        if (mux_lex_accept(p->lexer, MUX_LEX_STAR))
            star = true;
        else if (mux_lex_accept(p->lexer, MUX_LEX_PLUS))
            plus = true;
        else if (mux_lex_accept(p->lexer, MUX_LEX_CONVERSE))
            converse = !converse;
        else
            break;
    }
    if (converse)
        step = wrap(p, start, MUX_PHRASE_CONVERSE, step);
    return star || plus ? wrap(p, start, star ? MUX_PHRASE_STAR : MUX_PHRASE_PLUS, step) : step;
}

/* seq = step { ";" step } */
static mux_phrase *parse_sequence(parser *p) {
    return parse_list(p, MUX_PHRASE_SEQUENCE, parse_step, MUX_LEX_SEMICOLON);
}

/* path = seq { "|" seq } */
static mux_phrase *parse_path(parser *p) {
    return parse_list(p, MUX_PHRASE_UNION, parse_sequence, MUX_LEX_OR);
}

/* unary = { "!" | "<" path ">" | "[" path "]" } atom */
static mux_phrase *parse_unary(parser *p) {
    for (mark start = begin(p);;) {
        mark here = begin(p);
        mux_phrase *prefix;
        if (mux_lex_accept(p->lexer, MUX_LEX_NOT))
            prefix = finish(p, here, MUX_PHRASE_NOT);
        else if (mux_lex_accept(p->lexer, MUX_LEX_LESS))
            prefix = wrap(p, here, MUX_PHRASE_SOME, parse_nested(p, parse_path, MUX_LEX_GREATER));
        else if (mux_lex_accept(p->lexer, MUX_LEX_OPEN_BRACKET))
            prefix =
                wrap(p, here, MUX_PHRASE_ALL, parse_nested(p, parse_path, MUX_LEX_CLOSE_BRACKET));
        else
            return add(p, parse_atom(p)) ? finish_list(p, start, MUX_PHRASE_APPLY) : NULL;
        if (!add(p, prefix))
            return NULL;
    }
}

/* and = unary { "&" unary } */
static mux_phrase *parse_and(parser *p) {
    return parse_list(p, MUX_PHRASE_AND, parse_unary, MUX_LEX_AND);
}

/* expr = { or ( "->" | "<->" ) } or
 * or   = and { "|" and } */
static mux_phrase *parse_expr(parser *p) {
    for (mark start = begin(p);;) {
        mark here = begin(p);
        mux_phrase *part = parse_list(p, MUX_PHRASE_OR, parse_and, MUX_LEX_OR);
        bool implies = mux_lex_accept(p->lexer, MUX_LEX_IMPLIES);
        if (!implies && !mux_lex_accept(p->lexer, MUX_LEX_IFF))
            return add(p, part) ? finish_list(p, start, MUX_PHRASE_APPLY) : NULL;
        if (!add(p, wrap(p, here, implies ? MUX_PHRASE_IF : MUX_PHRASE_IFF, part)))
            return NULL;
    }
}

/* equation = VAR "=" expr */
static bool parse_equation(parser *p) {
    const mux_lex_token *head = mux_lex_peek(p->lexer, 0);
    if (!mux_lex_accept(p->lexer, MUX_LEX_VARIABLE))
        return mux_lex_expected(p->lexer, "a variable such as $X");
    mux_phrase *body = mux_lex_expect(p->lexer, MUX_LEX_EQUAL) ? parse_expr(p) : NULL;
    mux_equation equation = {head->text, head->span, body, p->file->blocks.count};
    return body && (MUX_PUSH(p->file->equations, equation) || mux_fail_memory(p->lexer->error));
}

/* block = ( "lfp" | "gfp" ) "{" equation { "," equation } [ "," ] "}" */
static bool parse_block(parser *p) {
    static const char *const words[] = {[MUX_LEAST] = "lfp", [MUX_GREATEST] = "gfp"};
    size_t fixpoint, first = p->file->equations.count;
    if (!mux_lex_choice(p->lexer, "block", words, MUX_COUNT_OF(words), &fixpoint) ||
        !mux_lex_expect(p->lexer, MUX_LEX_OPEN_BRACE))
        return false;
    do {
        if (!parse_equation(p))
            return false;
    } while (mux_lex_accept(p->lexer, MUX_LEX_COMMA) &&
             !mux_lex_sees(p->lexer, 0, MUX_LEX_CLOSE_BRACE));
    if (mux_lex_sees(p->lexer, 0, MUX_LEX_VARIABLE) && mux_lex_sees(p->lexer, 1, MUX_LEX_EQUAL))
        return mux_lex_expected(p->lexer, "',' between equations");
    mux_equation_block block = {(mux_fixpoint)fixpoint, first, p->file->equations.count - first};
    return expect_closer(p, MUX_LEX_CLOSE_BRACE) &&
           (MUX_PUSH(p->file->blocks, block) || mux_fail_memory(p->lexer->error));
}

/* query = VAR ":" "{" block { [ "," ] block } [ "," ] "}" */
static mux_phrase *parse_query(parser *p) {
    mux_phrase *selected = parse_variable(p);
    if (!selected || !mux_lex_expect(p->lexer, MUX_LEX_COLON) ||
        !mux_lex_expect(p->lexer, MUX_LEX_OPEN_BRACE))
        return NULL;
    do {
        if (!parse_block(p))
            return NULL;
        mux_lex_accept(p->lexer, MUX_LEX_COMMA);
    } while (mux_lex_sees(p->lexer, 0, MUX_LEX_NAME));
    return mux_lex_expect(p->lexer, MUX_LEX_CLOSE_BRACE) ? selected : NULL;
}

/* file = declarations ( query | expr ) */
static bool parse_file(parser *p) {
    mux_lexer *lexer = p->lexer;
    if (!mux_read_declarations(lexer, &p->file->outline))
        return false;
    if (mux_lex_sees(lexer, 1, MUX_LEX_OPEN_BRACE) ||
        (mux_lex_sees(lexer, 0, MUX_LEX_NAME) && mux_lex_sees(lexer, 2, MUX_LEX_OPEN_BRACE)))
        return MUX_LEX_FAIL(lexer, mux_lex_peek(lexer, 0)->span,
                            "blocks follow the variable that they select: $X : { lfp { ... } }");
    bool has_blocks =
        mux_lex_sees(lexer, 0, MUX_LEX_VARIABLE) && mux_lex_sees(lexer, 1, MUX_LEX_COLON);
    p->file->query = has_blocks ? parse_query(p) : parse_expr(p);
    return p->file->query && expect_closer(p, MUX_LEX_END);
}

bool mux_mx_read(mux_mx_file *file, mux_str text, const mux_parse_options *options,
                 mux_error *error) {
    *file = (mux_mx_file){0};
    parser p = {file, .lexer = &file->lexer};
    bool ok = mux_lexer_start(&file->lexer, text, options, error) && parse_file(&p);
    free(p.parts.items);
    return ok && mux_mx_check_variables(file) && mux_mx_check_fixpoints(file);
}

void mux_mx_free(mux_mx_file *file) {
    mux_lexer_free(&file->lexer);
    free(file->equations.items);
    free(file->blocks.items);
    *file = (mux_mx_file){0};
}
