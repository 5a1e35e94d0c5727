/* The tokens of μXPath, which the .2wata, .nsta and .mso formats share, and a cursor over them.
 * There are no reserved words. Functions that can fail fill in `error` and return false. */
#pragma once

#include "frontend/frontend.h"

/* Brackets nest at most this deep, which bounds the recursion of every pass over syntax. */
enum {
    MUX_MAX_NESTING = 1000
};

/* token, spelling, and the symbol in the μXPath paper. A token comes before its own prefixes. */
#define MUX_PUNCTUATION(X)     \
    X(IFF, "<->", "↔")         \
    X(IMPLIES, "->", "→")      \
    X(CONVERSE, "^-", "⁻")     \
    X(NOT_EQUAL, "!=", "")     \
    X(LESS_EQUAL, "<=", "")    \
    X(GREATER_EQUAL, ">=", "") \
    X(EQUAL, "=", "≐")         \
    X(LESS, "<", "⟨")          \
    X(GREATER, ">", "⟩")       \
    X(NOT, "!", "¬")           \
    X(AND, "&", "∧")           \
    X(OR, "|", "∨")            \
    X(OPEN, "(", "")           \
    X(CLOSE, ")", "")          \
    X(OPEN_BRACKET, "[", "")   \
    X(CLOSE_BRACKET, "]", "")  \
    X(OPEN_BRACE, "{", "")     \
    X(CLOSE_BRACE, "}", "")    \
    X(COMMA, ",", "")          \
    X(COLON, ":", "")          \
    X(SEMICOLON, ";", "")      \
    X(QUESTION, "?", "")       \
    X(STAR, "*", "")           \
    X(PLUS, "+", "")           \
    X(MINUS, "-", "")          \
    X(AT, "@", "")             \
    X(DOT, ".", "")

typedef enum mux_lexeme {
    MUX_LEX_END,
    MUX_LEX_NAME,     /* without a colon: p:a is three tokens */
    MUX_LEX_VARIABLE, /* $NAME */
    MUX_LEX_STRING,
    MUX_LEX_NUMBER, /* without a sign */
#define X(token, spelling, symbol) MUX_LEX_##token,
    MUX_PUNCTUATION(X)
#undef X
} mux_lexeme;

typedef struct mux_span {
    size_t offset, length;
} mux_span;

typedef struct mux_lex_token {
    mux_lexeme kind;
    mux_span span;
    mux_str text; /* a name, a variable without its $, or a decoded string */
    union {
        double number;
        size_t closer; /* of "(": how many tokens ahead its ")" is, or 0 */
    };
} mux_lex_token;

typedef struct mux_lexer {
    mux_str text;                    /* borrowed */
    MUX_ARRAY(mux_lex_token) tokens; /* the last is MUX_LEX_END */
    size_t at;
    unsigned nesting;
    mux_parse_options options; /* the caller's, with the text's own bindings added */
    MUX_ARRAY(mux_binding) bindings;
    mux_arena arena; /* decoded strings, and whatever the parser wants to keep as long */
    mux_error *error;
} mux_lexer;

/* Splits the whole text. `options` and `error` may be NULL. Free the lexer even after a failure. */
bool mux_lexer_start(mux_lexer *lexer, mux_str text, const mux_parse_options *options,
                     mux_error *error);
void mux_lexer_free(mux_lexer *lexer);

/* Neither goes past the end. Tokens stay where they are until the lexer is freed. */
const mux_lex_token *mux_lex_peek(const mux_lexer *lexer, size_t ahead);
const mux_lex_token *mux_lex_next(mux_lexer *lexer);

bool mux_lex_sees(const mux_lexer *lexer, size_t ahead, mux_lexeme kind);
bool mux_lex_sees_word(const mux_lexer *lexer, size_t ahead, const char *word);

/* Each takes the next token if it fits; `expect` fails if it does not. */
bool mux_lex_accept(mux_lexer *lexer, mux_lexeme kind);
bool mux_lex_accept_word(mux_lexer *lexer, const char *word);
bool mux_lex_accept_call(mux_lexer *lexer, const char *word); /* the word and a "(" */
bool mux_lex_expect(mux_lexer *lexer, mux_lexeme kind);

/* A whole number below 2^32 - 1. */
bool mux_lex_integer(mux_lexer *lexer, uint32_t *number);

/* One of `words`, where NULL entries are passed over; a misspelt `what` gets a suggestion. */
bool mux_lex_choice(mux_lexer *lexer, const char *what, const char *const *words, size_t count,
                    size_t *chosen);

/* Call these around each recursion of a parser; `enter` fails past MUX_MAX_NESTING. */
bool mux_lex_enter(mux_lexer *lexer);
void mux_lex_leave(mux_lexer *lexer);

/* From the start of `first` to the end of the last token taken. */
mux_span mux_lex_since(const mux_lexer *lexer, const mux_lex_token *first);

/* Fails with "expected WHAT, found ..." at the next token. */
bool mux_lex_expected(mux_lexer *lexer, const char *what);

/* Fails with `inner`, an error whose position is within the text of a string token. */
bool mux_lex_fail_within(mux_lexer *lexer, const mux_lex_token *string, const mux_error *inner);

/* Keeps the first warning, if the options have room for one. `message` may be NULL. */
void mux_lex_warn(mux_lexer *lexer, mux_span span, const char *message);

#define MUX_LEX_FAIL(lexer, span, ...)                                                        \
    mux_fail_at((lexer)->error, MUX_ERROR_QUERY, (lexer)->text, (span).offset, (span).length, \
                __VA_ARGS__)
