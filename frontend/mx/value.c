#include "frontend/mx/value.h"

#include "frontend/mx/atom.h"
#include "ir/value/pattern.h"
#include "ir/value/terms.h"

typedef struct value_parser {
    mux_lexer *lexer;
    MUX_ARRAY(mux_term) terms;
} value_parser;

mux_term_op mux_infix_operator(const mux_lexer *lexer) {
#define X(token, spelling, symbol) [MUX_LEX_##token] = (spelling),
    static const char *const spellings[] = {MUX_PUNCTUATION(X)};
#undef X
    const char *symbol = spellings[mux_lex_peek(lexer, 0)->kind];
    for (mux_term_op op = 0; op < MUX_TERM_OP_COUNT; op++) {
        const char *spelling = mux_term_syntaxes[op].spelling;
        if (mux_infix_precedence(op) &&
            (symbol ? strcmp(symbol, spelling) == 0 : mux_lex_sees_word(lexer, 0, spelling)))
            return op;
    }
    return MUX_TERM_OP_COUNT;
}

static bool emit(value_parser *p, mux_term term) {
    return MUX_PUSH(p->terms, term) || mux_fail_memory(p->lexer->error);
}

static bool read_infix(value_parser *p, unsigned least_precedence);

static bool read_nested(value_parser *p) {
    bool ok = mux_lex_enter(p->lexer) && read_infix(p, 1);
    mux_lex_leave(p->lexer);
    return ok;
}

/* A pattern or flags that are computed are checked when the query runs. */
static bool check_pattern(value_parser *p, uint32_t operands, mux_span span) {
    const mux_term *last = &p->terms.items[p->terms.count - 1];
    const mux_term *pattern = operands == 3 ? last - 1 : last;
    mux_error inner;
    return last->op != MUX_TERM_STRING || pattern->op != MUX_TERM_STRING ||
           mux_check_pattern(pattern->text, operands == 3 ? last->text : mux_str_of(""), &inner) ||
           mux_fail_at(p->lexer->error, inner.code, p->lexer->text, span.offset, span.length, "%s",
                       inner.message);
}

static bool check_call(value_parser *p, mux_term call, mux_span span) {
    mux_term_syntax syntax = mux_term_syntaxes[call.op];
    if (call.operands < (uint32_t)syntax.least || call.operands > (uint32_t)syntax.most)
        return MUX_LEX_FAIL(p->lexer, span, "%s() takes %d%s argument%s", syntax.spelling,
                            syntax.least,
                            syntax.most < 0              ? " or more"
                            : syntax.most > syntax.least ? " or 3"
                                                         : "",
                            syntax.least == 1 ? "" : "s");
    if (call.op == MUX_TERM_MATCHES)
        return check_pattern(p, call.operands, span);
    if (!mux_term_takes_nodes(call.op))
        return true;
    mux_term_op argument = p->terms.items[p->terms.count - 1].op;
    return mux_term_type(argument) == MUX_TYPE_NODES ||
           MUX_LEX_FAIL(p->lexer, span, "%s() takes '.' or attributes", syntax.spelling);
}

/* call = FUNCTION "(" [ value { "," value } ] ")" */
static bool read_call(value_parser *p) {
    const char *functions[MUX_TERM_OP_COUNT];
    for (mux_term_op op = 0; op < MUX_TERM_OP_COUNT; op++)
        functions[op] = mux_term_is_function(op) ? mux_term_syntaxes[op].spelling : NULL;
    const mux_lex_token *first = mux_lex_peek(p->lexer, 0);
    size_t chosen;
    if (!mux_lex_choice(p->lexer, "function", functions, MUX_TERM_OP_COUNT, &chosen) ||
        !mux_lex_expect(p->lexer, MUX_LEX_OPEN))
        return false;
    mux_term call = {.op = (mux_term_op)chosen};
    for (; !mux_lex_accept(p->lexer, MUX_LEX_CLOSE); call.operands++) {
        if (call.operands && !mux_lex_accept(p->lexer, MUX_LEX_COMMA))
            return mux_lex_expected(p->lexer, "',' or ')'");
        if (!read_nested(p))
            return false;
    }
    return check_call(p, call, mux_lex_since(p->lexer, first)) && emit(p, call);
}

/* parameter = "parameter" "(" STRING ")", for a name that a VAR cannot hold */
static bool read_parameter(value_parser *p) {
    const mux_lex_token *name = mux_lex_peek(p->lexer, 0);
    return mux_lex_expect(p->lexer, MUX_LEX_STRING) && mux_lex_expect(p->lexer, MUX_LEX_CLOSE) &&
           emit(p, (mux_term){MUX_TERM_PARAMETER, .text = name->text});
}

/* operand = STRING | NUMBER | VAR | parameter | "." | "@" pattern | call | "(" value ")" */
static bool read_operand(value_parser *p) {
    const mux_lex_token *token = mux_lex_peek(p->lexer, 0);
    mux_term attributes = {.op = MUX_TERM_ATTRIBUTES};
    if (mux_lex_accept_call(p->lexer, "parameter"))
        return read_parameter(p);
    if (token->kind == MUX_LEX_NAME)
        return read_call(p);
    if (mux_lex_accept(p->lexer, MUX_LEX_STRING))
        return emit(p, (mux_term){MUX_TERM_STRING, .text = token->text});
    if (mux_lex_accept(p->lexer, MUX_LEX_NUMBER))
        return emit(p, (mux_term){MUX_TERM_NUMBER, .number = token->number});
    if (mux_lex_accept(p->lexer, MUX_LEX_VARIABLE))
        return emit(p, (mux_term){MUX_TERM_PARAMETER, .text = token->text});
    if (mux_lex_accept(p->lexer, MUX_LEX_DOT))
        return emit(p, (mux_term){.op = MUX_TERM_SELF});
    if (mux_lex_accept(p->lexer, MUX_LEX_AT))
        return mux_read_name_pattern(p->lexer, MUX_ATTRIBUTE, &attributes.name) &&
               emit(p, attributes);
    if (mux_lex_accept(p->lexer, MUX_LEX_OPEN))
        return read_nested(p) && mux_lex_expect(p->lexer, MUX_LEX_CLOSE);
    return mux_lex_expected(p->lexer, "a value");
}

/* value = { "-" } operand { OPERATOR value }, with XPath's precedences */
static bool read_infix(value_parser *p, unsigned least_precedence) {
    size_t signs = 0;
    while (mux_lex_accept(p->lexer, MUX_LEX_MINUS))
        signs++;
    bool ok = read_operand(p);
    while (ok && signs--)
        ok = emit(p, (mux_term){MUX_TERM_NEGATE, .operands = 1});
    while (ok) {
        mux_term_op op = mux_infix_operator(p->lexer);
        if (op == MUX_TERM_OP_COUNT || mux_infix_precedence(op) < least_precedence)
            break;
        mux_lex_next(p->lexer);
        ok = read_infix(p, mux_infix_precedence(op) + 1) && emit(p, (mux_term){op, .operands = 2});
    }
    return ok;
}

bool mux_read_value_expression(mux_lexer *lexer, mux_value_test *test) {
    value_parser p = {.lexer = lexer};
    bool ok = read_infix(&p, 1);
    if (ok) {
        test->terms = mux_arena_copy(&lexer->arena, p.terms.items, p.terms.count, sizeof(mux_term));
        test->count = p.terms.count;
        ok = test->terms || mux_fail_memory(lexer->error);
    }
    free(p.terms.items);
    return ok;
}
