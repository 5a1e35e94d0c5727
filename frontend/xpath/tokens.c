/* The parser's helpers: stepping through tokens, reporting errors, and completing expressions. */
#include <stdio.h>

#include "frontend/xpath/advice.h"
#include "frontend/xpath/grammar.h"
#include "frontend/xpath/types.h"

static bool scan_after(const xp_parser *p, xp_token *token, mux_error *error) {
    size_t end = (size_t)(p->token.source.data - p->c->text.data) + p->token.source.size;
    return mux_xp_scan(p->c->text, end, mux_advises_flags(p->options), token, error);
}

bool mux_xp_advance(xp_parser *p) {
    p->consumed = p->token.source.data + p->token.source.size;
    return scan_after(p, &p->token, p->c->error);
}

xp_token mux_xp_peek(const xp_parser *p) {
    xp_token next;
    return scan_after(p, &next, NULL) ? next : (xp_token){XP_TOKEN_END, {"", 0}};
}

bool mux_xp_at_name_before(const xp_parser *p, const char *spelling) {
    return p->token.kind == XP_TOKEN_NAME && mux_str_is(mux_xp_peek(p).source, spelling);
}

bool mux_xp_fail_expected(xp_parser *p, const char *what) {
    mux_str found = p->token.source;
    const char *advice = mux_xp_advice(xp_since(p, p->c->text.data), p->token);
    if (p->token.kind == XP_TOKEN_END || p->token.kind == XP_TOKEN_STRING)
        return XP_FAIL(p, MUX_ERROR_QUERY, found, "expected %s, found %s%s", what,
                       p->token.kind == XP_TOKEN_END ? "the end of the query" : "a string", advice);
    return XP_FAIL(p, MUX_ERROR_QUERY, found, "expected %s, found '%.*s'%s", what,
                   MUX_STR_ARG(found), advice);
}

bool mux_xp_expect(xp_parser *p, const char *spelling) {
    if (xp_at(p, spelling))
        return mux_xp_advance(p);
    char quoted[16];
    snprintf(quoted, sizeof quoted, "'%s'", spelling);
    return mux_xp_fail_expected(p, quoted);
}

bool mux_xp_fail_nesting(xp_parser *p, mux_str source) {
    return XP_FAIL(p, MUX_ERROR_LIMIT, source, "expressions nest more than %d deep",
                   XP_MOST_NESTING);
}

void mux_xp_warn(xp_parser *p, mux_str source, const char *message) {
    mux_error *warning = p->options ? p->options->warning : NULL;
    if (message && warning && warning->code == MUX_OK)
        mux_fail_at(warning, MUX_ERROR_QUERY, p->c->text, (size_t)(source.data - p->c->text.data),
                    source.size, "%s", message);
}

void *mux_xp_keep(xp_parser *p, const void *item, size_t size) {
    void *copy = mux_arena_copy(&p->c->arena, item, 1, size);
    if (!copy)
        mux_fail_memory(p->c->error);
    return copy;
}

mux_str mux_xp_unquote(xp_parser *p) {
    char quote = *p->token.source.data;
    mux_str text = {p->token.source.data + 1, p->token.source.size - 2};
    char *copy =
        memchr(text.data, quote, text.size) ? MUX_NEW(&p->c->arena, char, text.size) : NULL;
    size_t size = 0;
    for (size_t at = 0; copy && at < text.size; at += 1U + (text.data[at] == quote))
        copy[size++] = text.data[at];
    return copy ? (mux_str){copy, size} : text;
}

static void warn_of_operands(xp_parser *p, const xp_expr *expr) {
    if (expr->uses & XP_USES_LATER)
        return;
    if (mux_term_is_comparison(expr->op))
        mux_xp_warn(p, expr->source, mux_xp_comparison_warning(expr));
    bool equates = expr->op == MUX_TERM_EQUAL || expr->op == MUX_TERM_NOT_EQUAL;
    for (const xp_expr *operand = expr->operands; operand && expr->op != MUX_TERM_NEGATE;
         operand = operand->next)
        mux_xp_warn(p, operand->source, mux_xp_number_warning(operand, equates));
}

xp_expr *mux_xp_finish(xp_parser *p, const char *start, xp_expr expr) {
    expr.source = xp_since(p, start);
    mux_xp_infer(&expr, p->options && p->options->is_xpath2);
    if (expr.height > 4 * XP_MOST_NESTING) {
        mux_xp_fail_nesting(p, expr.source);
        return NULL;
    }
    warn_of_operands(p, &expr);
    return mux_xp_keep(p, &expr, sizeof expr);
}

bool mux_xp_expect_nodes(xp_parser *p, const xp_expr *expr) {
    static const char *const types[] = {
        [MUX_TYPE_BOOLEAN] = "boolean", [MUX_TYPE_NUMBER] = "number", [MUX_TYPE_STRING] = "string"};
    if (expr->op == MUX_TERM_PARAMETER)
        mux_xp_warn(p, expr->source,
                    "a parameter is a string, so this is an error wherever it is evaluated");
    return expr->op == MUX_TERM_PARAMETER || xp_gives_nodes(expr) || expr->type == MUX_TYPE_ANY ||
           XP_FAIL(p, MUX_ERROR_QUERY, expr->source, "expected nodes, found a %s",
                   types[expr->type]);
}
