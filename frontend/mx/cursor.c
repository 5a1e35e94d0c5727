/* Stepping through a lexer's tokens. */
#include <math.h>

#include "frontend/mx/lexer.h"
#include "runtime/support/suggest.h"

const mux_lex_token *mux_lex_peek(const mux_lexer *lexer, size_t ahead) {
    size_t left = lexer->tokens.count - 1 - lexer->at;
    return &lexer->tokens.items[lexer->at + (ahead < left ? ahead : left)];
}

const mux_lex_token *mux_lex_next(mux_lexer *lexer) {
    const mux_lex_token *token = mux_lex_peek(lexer, 0);
    lexer->at += token->kind != MUX_LEX_END;
    return token;
}

bool mux_lex_sees(const mux_lexer *lexer, size_t ahead, mux_lexeme kind) {
    return mux_lex_peek(lexer, ahead)->kind == kind;
}

bool mux_lex_sees_word(const mux_lexer *lexer, size_t ahead, const char *word) {
    const mux_lex_token *token = mux_lex_peek(lexer, ahead);
    return token->kind == MUX_LEX_NAME && mux_str_is(token->text, word);
}

bool mux_lex_accept(mux_lexer *lexer, mux_lexeme kind) {
    return mux_lex_sees(lexer, 0, kind) && mux_lex_next(lexer);
}

bool mux_lex_accept_word(mux_lexer *lexer, const char *word) {
    return mux_lex_sees_word(lexer, 0, word) && mux_lex_next(lexer);
}

bool mux_lex_accept_call(mux_lexer *lexer, const char *word) {
    return mux_lex_sees(lexer, 1, MUX_LEX_OPEN) && mux_lex_accept_word(lexer, word) &&
           mux_lex_next(lexer);
}

bool mux_lex_expect(mux_lexer *lexer, mux_lexeme kind) {
#define X(token, spelling, symbol) "'" spelling "'",
    static const char *const names[] = {
        "the end of the query", "a name", "a variable", "a string", "a number", MUX_PUNCTUATION(X)};
#undef X
    return mux_lex_accept(lexer, kind) || mux_lex_expected(lexer, names[kind]);
}

bool mux_lex_expected(mux_lexer *lexer, const char *what) {
    const mux_lex_token *token = mux_lex_peek(lexer, 0);
    mux_str written = {lexer->text.data + token->span.offset, token->span.length};
    if (token->kind == MUX_LEX_END || token->kind == MUX_LEX_STRING)
        return MUX_LEX_FAIL(lexer, token->span, "expected %s, found %s", what,
                            token->kind == MUX_LEX_END ? "the end of the query" : "a string");
    return MUX_LEX_FAIL(lexer, token->span, "expected %s, found '%.*s'", what,
                        MUX_STR_ARG(written));
}

bool mux_lex_fail_within(mux_lexer *lexer, const mux_lex_token *string, const mux_error *inner) {
    mux_span span = string->span;
    bool has_escapes = span.length != string->text.size + 2;
    if (inner->line && !has_escapes)
        span = (mux_span){span.offset + 1 + inner->offset, inner->length};
    return mux_fail_at(lexer->error, inner->code, lexer->text, span.offset, span.length, "%s",
                       inner->message);
}

void mux_lex_warn(mux_lexer *lexer, mux_span span, const char *message) {
    mux_error *warning = lexer->options.warning;
    if (message && warning && warning->code == MUX_OK)
        mux_fail_at(warning, MUX_ERROR_QUERY, lexer->text, span.offset, span.length, "%s", message);
}

bool mux_lex_integer(mux_lexer *lexer, uint32_t *number) {
    const mux_lex_token *token = mux_lex_peek(lexer, 0);
    if (token->kind != MUX_LEX_NUMBER || token->number != floor(token->number) ||
        token->number >= UINT32_MAX)
        return mux_lex_expected(lexer, "a whole number below 4294967295");
    *number = (uint32_t)mux_lex_next(lexer)->number;
    return true;
}

static bool refuse_choice(mux_lexer *lexer, const char *what, const char *const *words,
                          size_t count) {
    const mux_lex_token *token = mux_lex_peek(lexer, 0);
    mux_suggestion suggestion = {.typed = token->text};
    mux_buffer list = {0};
    for (size_t i = 0; i < count; i++) {
        if (!words[i])
            continue;
        mux_suggest(&suggestion, words[i]);
        mux_buffer_printf(&list, "%s%s", list.size ? ", " : "one of ", words[i]);
    }
    const char *choices = mux_buffer_terminate(&list);
    if (!choices)
        mux_fail_memory(lexer->error);
    else if (token->kind != MUX_LEX_NAME)
        mux_lex_expected(lexer, choices);
    else if (suggestion.best)
        MUX_LEX_FAIL(lexer, token->span, "unknown %s '%.*s'; did you mean '%s'?", what,
                     MUX_STR_ARG(token->text), suggestion.best);
    else
        MUX_LEX_FAIL(lexer, token->span, "unknown %s '%.*s'; write %s", what,
                     MUX_STR_ARG(token->text), choices);
    mux_buffer_free(&list);
    return false;
}

bool mux_lex_choice(mux_lexer *lexer, const char *what, const char *const *words, size_t count,
                    size_t *chosen) {
    for (*chosen = 0; *chosen < count; ++*chosen)
        if (words[*chosen] && mux_lex_accept_word(lexer, words[*chosen]))
            return true;
    return refuse_choice(lexer, what, words, count);
}

bool mux_lex_enter(mux_lexer *lexer) {
    mux_span span = mux_lex_peek(lexer, 0)->span;
    return ++lexer->nesting <= MUX_MAX_NESTING ||
           mux_fail_at(lexer->error, MUX_ERROR_LIMIT, lexer->text, span.offset, span.length,
                       "brackets nest more than %d deep; give the inner parts names",
                       MUX_MAX_NESTING);
}

void mux_lex_leave(mux_lexer *lexer) {
    lexer->nesting--;
}

mux_span mux_lex_since(const mux_lexer *lexer, const mux_lex_token *first) {
    const mux_lex_token *next = mux_lex_peek(lexer, 0);
    size_t end = next > first ? next[-1].span.offset + next[-1].span.length : first->span.offset;
    return (mux_span){first->span.offset, end - first->span.offset};
}
