/* From text to tokens. */
#include "frontend/mx/lexer.h"

#include <stdio.h>

#include "frontend/lexical.h"
#include "ir/value/decimal.h"

typedef struct scanner {
    mux_lexer *lexer;
    mux_str text;
    size_t at;
    mux_buffer scratch;
    MUX_ARRAY(size_t) open; /* the tokens of unclosed parentheses */
} scanner;

static char byte_at(const scanner *s, size_t at) {
    if (at < s->text.size)
        return s->text.data[at];
    return '\0';
}

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static bool starts_with(const scanner *s, const char *word) {
    size_t size = strlen(word);
    return size && size <= s->text.size - s->at && memcmp(s->text.data + s->at, word, size) == 0;
}

static bool take(scanner *s, const char *word) {
    bool found = starts_with(s, word);
    s->at += found ? strlen(word) : 0;
    return found;
}

static bool fail(const scanner *s, size_t offset, size_t length, const char *message) {
    return mux_fail_at(s->lexer->error, MUX_ERROR_QUERY, s->text, offset, length, "%s", message);
}

static bool at_line_end(const scanner *s) {
    return s->at == s->text.size || byte_at(s, s->at) == '\n' || byte_at(s, s->at) == '\r';
}

static void skip_blanks(scanner *s) {
    for (;;) {
        char byte = byte_at(s, s->at);
        if (byte == '#')
            while (!at_line_end(s))
                s->at++;
        else if (mux_is_blank(byte))
            s->at++;
        else if (!take(s, "\u00A0")) /* a formula pasted from a page may have no-break spaces */
            return;
    }
}

/* XML allows both "-" and "⁻" in a name, but here "->" and "⁻" end it. */
static mux_str scan_name(scanner *s) {
    size_t start = s->at;
    for (;;) {
        uint32_t character;
        size_t size = mux_decode_character(s->text, s->at, &character);
        bool fits = s->at == start ? mux_is_name_start(character) : mux_is_name_part(character);
        if (!fits || starts_with(s, "->") || starts_with(s, "⁻"))
            return (mux_str){s->text.data + start, s->at - start};
        s->at += size;
    }
}

static bool scan_hex(scanner *s, uint32_t *unit) {
    static const char digits[] = "0123456789abcdef0123456789ABCDEF";
    *unit = 0;
    for (int i = 0; i < 4; i++, s->at++) {
        const char *digit = memchr(digits, byte_at(s, s->at), sizeof digits - 1);
        if (!digit)
            return false;
        *unit = *unit << 4 | (uint32_t)(digit - digits) % 16;
    }
    return true;
}

static bool scan_unicode_escape(scanner *s, size_t start) {
    uint32_t character, low;
    if (!scan_hex(s, &character))
        return fail(s, start, s->at - start, "expected four hex digits after \\u");
    if (mux_is_high_surrogate(character) && take(s, "\\u") && scan_hex(s, &low) &&
        mux_is_low_surrogate(low))
        character = mux_join_surrogates(character, low);
    else if (mux_is_high_surrogate(character) || mux_is_low_surrogate(character))
        return fail(s, start, 6, "half of a surrogate pair; write both halves");
    mux_encode_character(&s->scratch, character);
    return true;
}

static bool scan_escape(scanner *s) {
    static const char written[] = "\"'\\/bfnrt", meant[] = "\"'\\/\b\f\n\r\t";
    size_t start = s->at++;
    if (take(s, "u"))
        return scan_unicode_escape(s, start);
    const char *found = memchr(written, byte_at(s, s->at), sizeof written - 1);
    if (!found) {
        uint32_t character;
        return fail(s, start, 1 + mux_decode_character(s->text, s->at, &character),
                    "unknown escape; for a backslash, write \\\\");
    }
    mux_buffer_put(&s->scratch, meant[found - written]);
    s->at++;
    return true;
}

static bool scan_string(scanner *s, mux_lex_token *token) {
    size_t start = s->at;
    char quote = byte_at(s, s->at++);
    s->scratch.size = 0;
    while (byte_at(s, s->at) != quote) {
        if (at_line_end(s))
            return fail(s, start, s->at - start,
                        "this string is not closed on its line; for a line break, write \\n");
        if (byte_at(s, s->at) != '\\')
            mux_buffer_put(&s->scratch, byte_at(s, s->at++));
        else if (!scan_escape(s))
            return false;
    }
    s->at++;
    token->kind = MUX_LEX_STRING;
    token->text = mux_arena_str(&s->lexer->arena, mux_buffer_str(&s->scratch));
    return true;
}

static void skip_digits(scanner *s) {
    while (is_digit(byte_at(s, s->at)))
        s->at++;
}

/* number = ( DIGITS [ "." [ DIGITS ] ] | "." DIGITS ) [ ( "e" | "E" ) [ "+" | "-" ] DIGITS ] */
static void scan_number(scanner *s, mux_lex_token *token) {
    size_t start = s->at;
    skip_digits(s);
    if (take(s, "."))
        skip_digits(s);
    char mark = byte_at(s, s->at), sign = byte_at(s, s->at + 1);
    size_t exponent = s->at + 1 + (sign == '+' || sign == '-');
    if ((mark == 'e' || mark == 'E') && is_digit(byte_at(s, exponent))) {
        s->at = exponent;
        skip_digits(s);
    }
    token->kind = MUX_LEX_NUMBER;
    token->number = mux_literal_value((mux_str){s->text.data + start, s->at - start});
}

static bool refuse_character(const scanner *s) {
    uint32_t character;
    size_t size = mux_decode_character(s->text, s->at, &character);
    if (character == '/')
        return fail(
            s, s->at, 1,
            s->lexer->options.advises_flags
                ? "unexpected '/'; XPath goes after -x, or inside xpath(\"...\")"
                : "unexpected '/'; XPath goes to mux_compile_xpath, or inside xpath(\"...\")");
    char message[64];
    if (character > ' ' && character < 0x7F)
        snprintf(message, sizeof message, "unexpected '%c'", (char)character);
    else
        snprintf(message, sizeof message, "unexpected character U+%04X", character);
    return fail(s, s->at, size, message);
}

static bool scan_punctuation(scanner *s, mux_lex_token *token) {
    static const struct {
        mux_lexeme kind;
        const char *spelling, *symbol;
    } table[] = {{MUX_LEX_OR, "∪", ""},
#define X(token, spelling, symbol) {MUX_LEX_##token, spelling, symbol},
                 MUX_PUNCTUATION(X)
#undef X
    };
    for (size_t i = 0; i < MUX_COUNT_OF(table); i++) {
        if (take(s, table[i].spelling) || take(s, table[i].symbol)) {
            token->kind = table[i].kind;
            return true;
        }
    }
    return refuse_character(s);
}

static bool scan_token(scanner *s, mux_lex_token *token) {
    char byte = byte_at(s, s->at);
    if (byte == '"' || byte == '\'')
        return scan_string(s, token);
    if (is_digit(byte) || (byte == '.' && is_digit(byte_at(s, s->at + 1)))) {
        scan_number(s, token);
        return true;
    }
    token->kind = take(s, "$") ? MUX_LEX_VARIABLE : MUX_LEX_NAME;
    token->text = scan_name(s);
    if (token->text.size)
        return true;
    return byte == '$' ? fail(s, s->at - 1, 1, "expected a name after '$'")
                       : scan_punctuation(s, token);
}

static bool add_token(scanner *s, mux_lex_token token) {
    mux_lexer *lexer = s->lexer;
    if (token.kind == MUX_LEX_CLOSE && s->open.count) {
        size_t opener = s->open.items[--s->open.count];
        lexer->tokens.items[opener].closer = lexer->tokens.count - opener;
    }
    bool added = (token.kind != MUX_LEX_OPEN || MUX_PUSH(s->open, lexer->tokens.count)) &&
                 MUX_PUSH(lexer->tokens, token);
    return (added && !s->scratch.failed && !lexer->arena.failed) || mux_fail_memory(lexer->error);
}

static bool scan_text(scanner *s) {
    for (;;) {
        size_t end_of_last = s->at;
        skip_blanks(s);
        if (s->at == s->text.size)
            return add_token(s, (mux_lex_token){MUX_LEX_END, .span = {end_of_last, 0}});
        mux_lex_token token = {.span.offset = s->at};
        if (!scan_token(s, &token))
            return false;
        token.span.length = s->at - token.span.offset;
        if (!add_token(s, token))
            return false;
    }
}

static bool equates(const mux_lex_token *token) {
    return token->kind == MUX_LEX_EQUAL || token->kind == MUX_LEX_NOT_EQUAL;
}

static void warn_of_large_integers(mux_lexer *lexer) {
    bool follows_equality = false;
    for (const mux_lex_token *token = lexer->tokens.items; token->kind != MUX_LEX_END; token++) {
        mux_str written = {lexer->text.data + token->span.offset, token->span.length};
        if (token->kind == MUX_LEX_NUMBER)
            mux_lex_warn(lexer, token->span,
                         mux_integer_warning(written, follows_equality || equates(token + 1)));
        if (token->kind != MUX_LEX_MINUS)
            follows_equality = equates(token);
    }
}

bool mux_lexer_start(mux_lexer *lexer, mux_str text, const mux_parse_options *options,
                     mux_error *error) {
    *lexer = (mux_lexer){.text = text, .error = error};
    if (options)
        lexer->options = *options;
    for (size_t i = 0; i < lexer->options.binding_count; i++)
        if (!MUX_PUSH(lexer->bindings, lexer->options.bindings[i]))
            return mux_fail_memory(error);

    scanner s = {lexer, text, .at = text.size - mux_skip_bom(text).size};
    bool ok = mux_check_encoding(text, error) && scan_text(&s);
    if (ok)
        warn_of_large_integers(lexer);
    mux_buffer_free(&s.scratch);
    free(s.open.items);
    return ok;
}

void mux_lexer_free(mux_lexer *lexer) {
    free(lexer->tokens.items);
    free(lexer->bindings.items);
    mux_arena_free(&lexer->arena);
    *lexer = (mux_lexer){0};
}
