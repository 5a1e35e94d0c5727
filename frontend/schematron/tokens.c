#include "frontend/schematron/tokens.h"

#include "ir/value/decimal.h"
#include "runtime/support/name.h"

#define UNCLOSED SIZE_MAX

static bool has_at(mux_str text, size_t at, const char *pair) {
    return at + 1 < text.size && memcmp(text.data + at, pair, 2) == 0;
}

static bool is_one_of(mux_str text, size_t at, const char *bytes) {
    return at < text.size && text.data[at] && strchr(bytes, text.data[at]);
}

/* Each of these is given the start of a token, and returns its end. */

static size_t end_of_comment(mux_str text, size_t at) {
    for (size_t depth = 0; at < text.size; at++) {
        if (has_at(text, at, "(:"))
            depth++, at++;
        else if (has_at(text, at, ":)") && (at++, --depth == 0))
            return at + 1;
    }
    return UNCLOSED;
}

static size_t end_of_string(mux_str text, size_t at) {
    const char *end = memchr(text.data + at + 1, text.data[at], text.size - at - 1);
    return end ? (size_t)(end - text.data) + 1 : UNCLOSED;
}

static size_t end_of_group(mux_str text, size_t at) {
    for (size_t depth = 0; at < text.size;) {
        if (has_at(text, at, "(:")) {
            at = end_of_comment(text, at);
        } else if (is_one_of(text, at, "'\"")) {
            at = end_of_string(text, at);
        } else {
            depth += is_one_of(text, at, "([");
            if (is_one_of(text, at++, ")]") && --depth == 0)
                return at;
        }
    }
    return UNCLOSED;
}

static size_t end_of_name(mux_str text, size_t at) {
    at += mux_name_size(text, at);
    size_t local = is_one_of(text, at, ":") ? mux_name_size(text, at + 1) : 0;
    return local ? at + 1 + local : at;
}

static sch_token_kind classify(mux_str text, size_t at, size_t *end) {
    *end = at;
    if (at == text.size)
        return SCH_END;
    if (is_one_of(text, at, "'\"")) {
        *end = end_of_string(text, at);
        return SCH_LITERAL;
    }
    if (is_one_of(text, at, "([")) {
        *end = end_of_group(text, at);
        return SCH_GROUP;
    }
    if (is_one_of(text, at + is_one_of(text, at, "."), "0123456789")) {
        while (is_one_of(text, *end, "0123456789."))
            ++*end;
        return SCH_LITERAL;
    }
    bool is_variable = is_one_of(text, at, "$");
    if (mux_name_size(text, at + is_variable)) {
        *end = end_of_name(text, at + is_variable);
        return is_variable ? SCH_VARIABLE : SCH_NAME;
    }
    *end = is_one_of(text, at, ")]") ? UNCLOSED : at + 1;
    return SCH_SIGN;
}

sch_token mux_sch_take(mux_str *text) {
    size_t start = 0, end;
    for (;; start = end) {
        end = has_at(*text, start, "(:") ? end_of_comment(*text, start)
                                         : start + is_one_of(*text, start, MUX_WHITE_SPACE);
        if (end == start || end == UNCLOSED)
            break;
    }
    sch_token_kind kind = end == UNCLOSED ? SCH_BROKEN : classify(*text, start, &end);
    if (end == UNCLOSED) {
        kind = SCH_BROKEN;
        end = text->size;
    }
    sch_token token = {kind, {text->data + start, end - start}};
    *text = (mux_str){text->data + end, text->size - end};
    return token;
}

mux_str mux_sch_take_until(mux_str *text, char sign) {
    mux_str part = *text;
    for (sch_token token; (token = mux_sch_take(text)).kind != SCH_END;)
        if (token.kind == SCH_SIGN && *token.text.data == sign)
            return (mux_str){part.data, (size_t)(token.text.data - part.data)};
    *text = (mux_str){0};
    return part;
}
