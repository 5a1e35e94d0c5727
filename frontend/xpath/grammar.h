/* What the parts of the parser share. Each function that fails has filled in the error. */
#pragma once

#include "frontend/lexical.h"
#include "frontend/xpath/lexer.h"
#include "ir/path/compiler.h"

typedef struct xp_binding {
    mux_str name;
    xp_expr reference; /* what a use of it looks like */
    const struct xp_binding *outer;
} xp_binding;

typedef struct xp_parser {
    xp_compiler *c;
    const mux_parse_options *options;
    xp_token token;
    const char *consumed; /* the end of the token before it */
    unsigned depth;
    const xp_binding *bindings; /* the innermost variable */
    bool is_at_value;           /* the context item may be other than a node */
} xp_parser;

#define XP_FAIL(p, code, source, ...)                                                           \
    mux_fail_at((p)->c->error, code, (p)->c->text, (size_t)((source).data - (p)->c->text.data), \
                (source).size, __VA_ARGS__)

static inline bool xp_at(const xp_parser *p, const char *spelling) {
    return mux_str_is(p->token.source, spelling);
}

static inline mux_str xp_since(const xp_parser *p, const char *start) {
    return (mux_str){start, (size_t)(p->consumed - start)};
}

/* tokens.c */
bool mux_xp_advance(xp_parser *p);
xp_token mux_xp_peek(const xp_parser *p); /* the next token; XP_TOKEN_END for a bad one */
bool mux_xp_at_name_before(const xp_parser *p, const char *spelling);
bool mux_xp_expect(xp_parser *p, const char *spelling);
bool mux_xp_fail_expected(xp_parser *p, const char *what);
bool mux_xp_fail_nesting(xp_parser *p, mux_str source);
void mux_xp_warn(xp_parser *p, mux_str source, const char *message); /* unless that is NULL */
void *mux_xp_keep(xp_parser *p, const void *item, size_t size);
/* The value of the current string token. It lies in the text, unless it has doubled quotes. */
mux_str mux_xp_unquote(xp_parser *p);
/* Completes an expression that began at `start` and has just ended. */
xp_expr *mux_xp_finish(xp_parser *p, const char *start, xp_expr expr);
bool mux_xp_expect_nodes(xp_parser *p, const xp_expr *expr);

/* parser.c */
xp_expr *mux_xp_parse_expr(xp_parser *p);
xp_expr *mux_xp_parse_single(xp_parser *p);

/* paths.c */
xp_expr *mux_xp_parse_path(xp_parser *p);
xp_expr *mux_xp_context_item(xp_parser *p, const char *start);

/* primary.c */
xp_expr *mux_xp_parse_primary(xp_parser *p);
