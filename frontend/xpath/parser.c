#include "frontend/xpath/parser.h"

#include <stdio.h>

#include "frontend/lexical.h"
#include "frontend/xpath/advice.h"
#include "frontend/xpath/vocabulary.h"
#include "ir/value/decimal.h"

typedef struct parser {
    mux_str text;
    const mux_parse_options *options;
    mux_arena *arena;
    mux_error *error;
    xp_token token;
    const char *consumed; /* the end of the token before it */
    unsigned depth;
} parser;

#define FAIL(p, code, source, ...)                                                     \
    mux_fail_at((p)->error, code, (p)->text, (size_t)((source).data - (p)->text.data), \
                (source).size, __VA_ARGS__)

static const mux_name_test any_node = {.kinds = MUX_VIEW_ALL};

static bool scan_after(const parser *p, xp_token *token, mux_error *error) {
    size_t end = (size_t)(p->token.source.data - p->text.data) + p->token.source.size;
    return mux_xp_scan(p->text, end, mux_advises_flags(p->options), token, error);
}

static bool advance(parser *p) {
    p->consumed = p->token.source.data + p->token.source.size;
    return scan_after(p, &p->token, p->error);
}

static bool at(const parser *p, const char *spelling) {
    return mux_str_is(p->token.source, spelling);
}

static bool at_name_before(const parser *p, const char *spelling) {
    xp_token next;
    return p->token.kind == XP_TOKEN_NAME && scan_after(p, &next, NULL) &&
           mux_str_is(next.source, spelling);
}

static bool fail_expected(parser *p, const char *what) {
    mux_str found = p->token.source;
    const char *advice =
        mux_xp_advice((mux_str){p->text.data, (size_t)(p->consumed - p->text.data)}, p->token);
    if (p->token.kind == XP_TOKEN_END || p->token.kind == XP_TOKEN_STRING)
        return FAIL(p, MUX_ERROR_QUERY, found, "expected %s, found %s%s", what,
                    p->token.kind == XP_TOKEN_END ? "the end of the query" : "a string", advice);
    return FAIL(p, MUX_ERROR_QUERY, found, "expected %s, found '%.*s'%s", what, MUX_STR_ARG(found),
                advice);
}

static void warn(parser *p, const xp_expr *expr, const char *doubt) {
    mux_error *warning = p->options ? p->options->warning : NULL;
    if (doubt && warning && warning->code == MUX_OK)
        mux_fail_at(warning, MUX_ERROR_QUERY, p->text, (size_t)(expr->source.data - p->text.data),
                    expr->source.size, "%s", doubt);
}

static bool expect(parser *p, const char *symbol) {
    char quoted[8];
    snprintf(quoted, sizeof quoted, "'%s'", symbol);
    return at(p, symbol) ? advance(p) : fail_expected(p, quoted);
}

static mux_str since(const parser *p, const char *start) {
    return (mux_str){start, (size_t)(p->consumed - start)};
}

static mux_str unquoted(xp_token token) {
    return (mux_str){token.source.data + 1, token.source.size - 2};
}

static void *keep(parser *p, const void *item, size_t size) {
    void *copy = mux_arena_copy(p->arena, item, 1, size);
    if (!copy)
        mux_fail_memory(p->error);
    return copy;
}

static bool fail_nesting(parser *p, mux_str source) {
    return FAIL(p, MUX_ERROR_LIMIT, source, "expressions nest more than %d deep", XP_MOST_NESTING);
}

static unsigned height_above(const xp_expr *list, unsigned height) {
    for (; list; list = list->next)
        height = list->height < height ? height : list->height + 1;
    return height;
}

/* Completes an expression that began at `start` and has just ended. */
static xp_expr *finish(parser *p, const char *start, xp_expr expr) {
    expr.source = since(p, start);
    for (const xp_expr *operand = expr.operands; operand; operand = operand->next)
        expr.uses |= operand->uses;
    expr.height = height_above(expr.predicates, height_above(expr.operands, 0));
    for (const xp_step *step = expr.steps; step; step = step->next)
        expr.height = height_above(step->predicates, expr.height);
    if (expr.height > 4 * XP_MOST_NESTING) {
        fail_nesting(p, expr.source);
        return NULL;
    }
    return keep(p, &expr, sizeof expr);
}

static bool expect_nodes(parser *p, const xp_expr *expr) {
    static const char *const types[] = {
        [MUX_TYPE_BOOLEAN] = "boolean", [MUX_TYPE_NUMBER] = "number", [MUX_TYPE_STRING] = "string"};
    if (expr->op == MUX_TERM_PARAMETER)
        return FAIL(p, MUX_ERROR_UNSUPPORTED, expr->source,
                    "a parameter is a string, and cannot stand for nodes");
    return expr->type == MUX_TYPE_NODES ||
           FAIL(p, MUX_ERROR_QUERY, expr->source, "expected nodes, found a %s", types[expr->type]);
}

static xp_expr *parse_expr(parser *p);

/* predicates = { "[" expr "]" } */
static bool parse_predicates(parser *p, xp_expr **tail) {
    for (; at(p, "["); tail = &(*tail)->next) {
        *tail = advance(p) ? parse_expr(p) : NULL;
        if (!*tail || !expect(p, "]"))
            return false;
        warn(p, *tail, mux_xp_doubt_predicate(*tail));
    }
    return true;
}

/* axis = [ "@" | NAME "::" ] */
static bool parse_axis(parser *p, mux_axis *axis) {
    *axis = at(p, "@") ? MUX_AXIS_ATTRIBUTE : MUX_AXIS_CHILD;
    if (!at_name_before(p, "::"))
        return !at(p, "@") || advance(p);
    return mux_xp_axis(p->text, p->token.source, axis, p->error) && advance(p) && expect(p, "::");
}

/* test = NAME | "*" | KIND "(" ")" | "processing-instruction" "(" STRING ")" */
static bool parse_test(parser *p, mux_axis axis, mux_name_test *test) {
    if (p->token.kind != XP_TOKEN_NAME && !at(p, "*"))
        return fail_expected(p, "a name or a node test");
    if (!at_name_before(p, "(")) {
        uint32_t kind = axis == MUX_AXIS_ATTRIBUTE ? MUX_ATTRIBUTE : MUX_ELEMENT;
        return mux_resolve_name_in(p->text, p->options, kind, p->token.source, test, p->error) &&
               advance(p);
    }
    *test = (mux_name_test){
        .kinds = mux_xp_kinds(p->text, p->token.source, mux_advises_flags(p->options), p->error)};
    if (!test->kinds || !advance(p) || !expect(p, "("))
        return false;
    if (test->kinds == MUX_INSTRUCTION && p->token.kind == XP_TOKEN_STRING) {
        *test = (mux_name_test){MUX_INSTRUCTION, MUX_NAME_WRITTEN, .name = unquoted(p->token)};
        if (!advance(p))
            return false;
    }
    return expect(p, ")");
}

/* step = ( "." | ".." | axis test ) predicates */
static xp_step *parse_step(parser *p) {
    const char *start = p->token.source.data;
    xp_step step = {at(p, "..") ? MUX_AXIS_PARENT : MUX_AXIS_SELF, .test = any_node};
    bool abbreviated = at(p, ".") || at(p, "..");
    if (abbreviated ? !advance(p)
                    : !parse_axis(p, &step.axis) || !parse_test(p, step.axis, &step.test))
        return NULL;
    /* XPath 1.0 has no predicates after `.` and `..`; later versions give them the plain meaning.
     */
    if (!parse_predicates(p, &step.predicates))
        return NULL;
    step.source = since(p, start);
    return keep(p, &step, sizeof step);
}

/* steps = { ( "/" | "//" ) step } */
static bool parse_steps(parser *p, xp_step **tail) {
    for (; at(p, "/") || at(p, "//"); tail = &(*tail)->next) {
        if (at(p, "//")) {
            xp_step step = {MUX_AXIS_DESCENDANT_OR_SELF, any_node, .source = p->token.source};
            *tail = keep(p, &step, sizeof step);
            if (!*tail)
                return false;
            tail = &(*tail)->next;
        }
        *tail = advance(p) ? parse_step(p) : NULL;
        if (!*tail)
            return false;
    }
    return true;
}

/* Whether the steps lead no further than the context node or its attributes. */
static bool stay_at_node(const xp_step *step) {
    while (step && step->axis == MUX_AXIS_SELF && step->test.kinds == MUX_VIEW_ALL &&
           !step->predicates)
        step = step->next;
    return !step || (step->axis == MUX_AXIS_ATTRIBUTE && !step->predicates && !step->next);
}

static bool starts_step(xp_token token) {
    return token.kind == XP_TOKEN_NAME ||
           (token.kind == XP_TOKEN_SYMBOL && strchr("*@.", token.source.data[0]));
}

/* location = "/" | steps | step steps */
static xp_expr *parse_location(parser *p) {
    const char *start = p->token.source.data;
    xp_expr path = {XP_PATH, MUX_TYPE_NODES, .absolute = at(p, "/") || at(p, "//")};
    xp_token next;
    bool parsed;
    if (at(p, "/") && scan_after(p, &next, NULL) && !starts_step(next)) {
        parsed = advance(p);
    } else if (path.absolute) {
        parsed = parse_steps(p, &path.steps);
    } else {
        path.steps = parse_step(p);
        parsed = path.steps && parse_steps(p, &path.steps->next);
    }
    path.uses = !path.absolute && stay_at_node(path.steps) ? XP_USES_NODE : XP_USES_OTHERS;
    return parsed ? finish(p, start, path) : NULL;
}

/* call = NAME "(" [ expr { "," expr } ] ")" */
static xp_expr *parse_call(parser *p) {
    mux_str name = p->token.source;
    xp_expr call = {0}, **tail = &call.operands;
    size_t count = 0;
    if (!advance(p) || !expect(p, "("))
        return NULL;
    for (; count ? at(p, ",") : !at(p, ")"); count++, tail = &(*tail)->next) {
        *tail = !count || advance(p) ? parse_expr(p) : NULL;
        if (!*tail)
            return NULL;
    }
    xp_function function;
    if (!expect(p, ")") ||
        !mux_xp_function(p->text, name, count, mux_advises_flags(p->options), &function, p->error))
        return NULL;
    if (!count && function.most == 1)
        call.operands =
            finish(p, name.data, (xp_expr){XP_PATH, MUX_TYPE_NODES, .uses = XP_USES_NODE});
    if (function.most &&
        (!call.operands || (function.takes_nodes && !expect_nodes(p, call.operands))))
        return NULL;
    call.op = function.op;
    call.type = function.type;
    if (call.op == XP_POSITION || call.op == XP_LAST)
        call.uses = XP_USES_POSITION;
    else if (call.op >= MUX_TERM_OP_COUNT)
        call.uses = XP_USES_OTHERS;
    return finish(p, name.data, call);
}

/* primary = "(" expr ")" | call | STRING | NUMBER | PARAMETER */
static xp_expr *parse_primary(parser *p) {
    xp_token token = p->token;
    if (token.kind == XP_TOKEN_NAME)
        return parse_call(p);
    if (at(p, "(")) {
        xp_expr *inner = advance(p) ? parse_expr(p) : NULL;
        return inner && expect(p, ")") ? inner : NULL;
    }
    xp_expr literal = {MUX_TERM_STRING, .type = MUX_TYPE_STRING};
    if (token.kind == XP_TOKEN_STRING) {
        literal.text = unquoted(token);
    } else if (token.kind == XP_TOKEN_NUMBER) {
        literal =
            (xp_expr){MUX_TERM_NUMBER, MUX_TYPE_NUMBER, .number = mux_numeral_value(token.source)};
    } else if (token.kind == XP_TOKEN_PARAMETER) {
        literal.op = MUX_TERM_PARAMETER;
        literal.text = (mux_str){token.source.data + 1, token.source.size - 1};
    } else {
        fail_expected(p, "an expression");
        return NULL;
    }
    xp_expr *kept = advance(p) ? finish(p, token.source.data, literal) : NULL;
    if (kept)
        warn(p, kept, mux_xp_doubt_number(kept, false));
    return kept;
}

/* path = location | primary predicates steps */
static xp_expr *parse_path(parser *p) {
    bool call = at_name_before(p, "(") && !mux_xp_kinds(p->text, p->token.source, false, NULL);
    if (at(p, "/") || at(p, "//") || (starts_step(p->token) && !call))
        return parse_location(p);
    const char *start = p->token.source.data;
    xp_expr path = {XP_PATH, MUX_TYPE_NODES, XP_USES_OTHERS, .operands = parse_primary(p)};
    if (!path.operands || !(at(p, "[") || at(p, "/") || at(p, "//")))
        return path.operands;
    return expect_nodes(p, path.operands) && parse_predicates(p, &path.predicates) &&
                   parse_steps(p, &path.steps)
               ? finish(p, start, path)
               : NULL;
}

/* union = path { "|" path } */
static xp_expr *parse_union(parser *p) {
    const char *start = p->token.source.data;
    xp_expr *first = parse_path(p);
    if (!first || !at(p, "|"))
        return first;
    for (xp_expr *last = first; last && expect_nodes(p, last); last = last->next) {
        if (!at(p, "|"))
            return finish(p, start,
                          (xp_expr){XP_UNION, MUX_TYPE_NODES, XP_USES_OTHERS, .operands = first});
        last->next = advance(p) ? parse_path(p) : NULL;
    }
    return NULL;
}

/* unary = { "-" } union */
static xp_expr *parse_unary(parser *p) {
    const char *start = p->token.source.data;
    size_t signs = 0;
    for (; at(p, "-"); signs++)
        if (!advance(p))
            return NULL;
    xp_expr *operand = parse_union(p);
    if (!operand || !signs)
        return operand;
    unsigned op = signs % 2 ? MUX_TERM_NEGATE : MUX_TERM_TO_NUMBER;
    return finish(p, start, (xp_expr){op, MUX_TYPE_NUMBER, .operands = operand});
}

static bool at_operator(const parser *p, unsigned precedence, mux_term_op *op) {
    for (*op = MUX_TERM_OR; *op <= MUX_TERM_MODULO; ++*op)
        if (mux_infix_precedence(*op) == precedence && at(p, mux_term_syntaxes[*op].spelling))
            return true;
    return false;
}

static void check_comparison(parser *p, const xp_expr *comparison) {
    warn(p, comparison, mux_xp_doubt_comparison(comparison));
    for (const xp_expr *side = comparison->operands; side; side = side->next)
        warn(p, side, mux_xp_doubt_number(side, comparison->op <= MUX_TERM_NOT_EQUAL));
}

/* binary(n) = binary(n + 1) { operator(n) binary(n + 1) }, where the last level is unary */
static xp_expr *parse_binary(parser *p, unsigned level) {
    if (level > mux_infix_precedence(MUX_TERM_MODULO))
        return parse_unary(p);
    const char *start = p->token.source.data;
    xp_expr *first = parse_binary(p, level + 1), *last = first;
    for (mux_term_op op; last && at_operator(p, level, &op);) {
        last->next = advance(p) ? parse_binary(p, level + 1) : NULL;
        last = last->next;
        if (last && mux_term_is_comparison(op))
            first = last = finish(p, start, (xp_expr){op, MUX_TYPE_BOOLEAN, .operands = first});
        else if (last)
            last->joiner = op;
        if (last && mux_term_is_comparison(op))
            check_comparison(p, last);
    }
    if (!last || last == first)
        return last;
    if (last->joiner == MUX_TERM_OR || last->joiner == MUX_TERM_AND)
        return finish(p, start, (xp_expr){last->joiner, MUX_TYPE_BOOLEAN, .operands = first});
    return finish(p, start, (xp_expr){XP_ARITHMETIC, MUX_TYPE_NUMBER, .operands = first});
}

/* expr = binary(1) */
static xp_expr *parse_expr(parser *p) {
    if (p->depth > XP_MOST_NESTING) {
        fail_nesting(p, p->token.source);
        return NULL;
    }
    p->depth++;
    xp_expr *expr = parse_binary(p, 1);
    p->depth--;
    return expr;
}

xp_expr *mux_xp_parse(xp_compiler *c, size_t offset, const mux_parse_options *options) {
    if (!c->text.data)
        c->text = mux_str_of("");
    parser p = {c->text, options, &c->arena, c->error, .token.source = {c->text.data + offset, 0}};
    xp_expr *expr = mux_check_encoding(c->text, c->error) && advance(&p) ? parse_expr(&p) : NULL;
    c->failed = !expr || (p.token.kind != XP_TOKEN_END && !fail_expected(&p, "an operator"));
    return c->failed ? NULL : expr;
}
