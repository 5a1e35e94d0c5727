#include "frontend/xpath/lexer.h"

#include "frontend/lexical.h"
#include "frontend/xpath/advice.h"

static char byte_at(mux_str text, size_t at) {
    return (char)(at < text.size ? text.data[at] : 0);
}

static size_t skip_any(mux_str text, size_t at, const char *bytes) {
    while (byte_at(text, at) && strchr(bytes, text.data[at]))
        at++;
    return at;
}

static bool has_at(mux_str text, size_t at, const char pair[2]) {
    return byte_at(text, at) == pair[0] && byte_at(text, at + 1) == pair[1];
}

/* comment = "(:" { comment | CHARACTER } ":)". Stops at one that has no end. */
static size_t skip_blanks(mux_str text, size_t at) {
    while (has_at(text, at = skip_any(text, at, " \t\r\n"), "(:")) {
        size_t end = at + 2, depth = 1;
        while (depth && end < text.size) {
            bool opens = has_at(text, end, "(:"), closes = has_at(text, end, ":)");
            depth = depth + opens - closes;
            end += 1U + (opens || closes);
        }
        if (depth)
            break;
        at = end;
    }
    return at;
}

/* decimal = digits [ "." [ digits ] ] | "." digits */
static size_t decimal_size(mux_str text, size_t start) {
    size_t point = skip_any(text, start, "0123456789");
    if (byte_at(text, point) != '.')
        return point - start;
    size_t size = skip_any(text, point + 1, "0123456789") - start;
    return size > 1 ? size : 0;
}

/* number = decimal [ ( "e" | "E" ) [ "+" | "-" ] digits ] */
static size_t number_size(mux_str text, size_t start) {
    size_t size = decimal_size(text, start), digits = start + size + 1;
    if (!size || (byte_at(text, start + size) | 0x20) != 'e')
        return size;
    digits += byte_at(text, digits) == '+' || byte_at(text, digits) == '-';
    size_t end = skip_any(text, digits, "0123456789");
    return end > digits ? end - start : size;
}

/* A quote inside a string is doubled. 0 if the string has no end. */
static size_t string_size(mux_str text, size_t start) {
    for (size_t at = start + 1; at < text.size; at++)
        if (text.data[at] == text.data[start] && byte_at(text, ++at) != text.data[start])
            return at - start;
    return 0;
}

/* name = NAME [ ":" ( NAME | "*" ) ] | "*:" NAME */
static size_t name_size(mux_str text, size_t start) {
    if (has_at(text, start, "*:") && mux_name_size(text, start + 2))
        return 2 + mux_name_size(text, start + 2);
    size_t size = mux_name_size(text, start);
    if (!size || byte_at(text, start + size) != ':')
        return size;
    size_t after = start + size + 1;
    size_t local = byte_at(text, after) == '*' ? 1 : mux_name_size(text, after);
    return local ? size + 1 + local : size;
}

static size_t symbol_size(mux_str text, size_t start) {
    static const char *const symbols[] = {"//", "::", "..", "!=", "<=", ">=", "<<", ">>", "||",
                                          ":=", "!",  "?",  "/",  ".",  "(",  ")",  "[",  "]",
                                          "@",  ",",  "|",  "+",  "-",  "*",  "=",  "<",  ">"};
    for (size_t i = 0; i < MUX_COUNT_OF(symbols); i++)
        if (symbols[i][0] == text.data[start] &&
            (!symbols[i][1] || symbols[i][1] == byte_at(text, start + 1)))
            return strlen(symbols[i]);
    return 0;
}

static const char *advice_on(mux_str text, size_t at, uint32_t character, bool advises_flags) {
    switch (character) {
    case '&':
        return "; write 'and'";
    case '%':
        return "; write 'mod'";
    case '$':
        return byte_at(text, at + 1) == '.' ? XP_DOTTED_PATH : "; a parameter is $name";
    case '{':
        return advises_flags
                   ? "; for a namespace, give -N p=URI and write p:name"
                   : "; for a namespace, bind p with mux_options_set_namespace and write p:name";
    case ':':
        return "; an axis ends in '::'";
    case 0x2018:
    case 0x2019:
    case 0x201C:
    case 0x201D:
        return "; strings take straight quotes";
    default:
        return "";
    }
}

static bool fail_character(mux_str text, size_t at, bool advises_flags, mux_error *error) {
    uint32_t character = 0;
    size_t size = mux_decode_character(text, at, &character);
    if (character < ' ' || (character >= 0x7F && character <= 0xA0))
        return mux_fail_at(error, MUX_ERROR_QUERY, text, at, size, "unexpected character U+%04X",
                           character);
    return mux_fail_at(error, MUX_ERROR_QUERY, text, at, size, "unexpected character '%.*s'%s",
                       (int)size, text.data + at, advice_on(text, at, character, advises_flags));
}

/* Operators of other languages, which would otherwise be read as two of XPath's. */
static bool check_operator(mux_str text, size_t at, mux_error *error) {
    static const char *const foreign[][2] = {{"==", "="}, {"<>", "!="}};
    for (size_t i = 0; i < MUX_COUNT_OF(foreign); i++)
        if (foreign[i][0][0] == text.data[at] && foreign[i][0][1] == byte_at(text, at + 1))
            return mux_fail_at(error, MUX_ERROR_QUERY, text, at, 2, "unexpected '%s'; write '%s'",
                               foreign[i][0], foreign[i][1]);
    return true;
}

static bool take(xp_token *token, xp_token_kind kind, size_t size) {
    token->kind = kind;
    token->source.size = size;
    return size > 0;
}

bool mux_xp_scan(mux_str text, size_t offset, bool advises_flags, xp_token *token,
                 mux_error *error) {
    size_t at = skip_blanks(text, offset);
    *token = (xp_token){XP_TOKEN_END, {text.data + at, 0}};
    if (at == text.size)
        return true;
    if (!check_operator(text, at, error))
        return false;
    char first = text.data[at];
    if (first == '"' || first == '\'') {
        return take(token, XP_TOKEN_STRING, string_size(text, at)) ||
               mux_fail_at(error, MUX_ERROR_QUERY, text, at, text.size - at,
                           "this string has no closing %c", first);
    }
    if (has_at(text, at, "(:"))
        return mux_fail_at(error, MUX_ERROR_QUERY, text, at, text.size - at,
                           "this comment has no closing :)");
    if (first == '$' && name_size(text, at + 1))
        return take(token, XP_TOKEN_PARAMETER, 1 + name_size(text, at + 1));
    return take(token, XP_TOKEN_NUMBER, number_size(text, at)) ||
           take(token, XP_TOKEN_NAME, name_size(text, at)) ||
           take(token, XP_TOKEN_SYMBOL, symbol_size(text, at)) ||
           fail_character(text, at, advises_flags, error);
}
