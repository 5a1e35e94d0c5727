/* XPath's text in tokens, just fine enough to find its variables, calls and brackets. */
#pragma once

#include "runtime/support/str.h"

typedef enum sch_token_kind {
    SCH_END,
    SCH_LITERAL,  /* a string or a number */
    SCH_VARIABLE, /* with its $ */
    SCH_NAME,
    SCH_GROUP, /* from ( or [ to the bracket that closes it */
    SCH_SIGN,  /* one character */
    SCH_BROKEN /* a bracket, quote or comment without its other half */
} sch_token_kind;

typedef struct sch_token {
    sch_token_kind kind;
    mux_str text;
} sch_token;

/* Takes the next token off the text, with the blanks and comments before it. */
sch_token mux_sch_take(mux_str *text);

/* Takes what comes before the next `sign` outside all brackets, and the sign. The text's data is
 * NULL after the last part. */
mux_str mux_sch_take_until(mux_str *text, char sign);

static inline sch_token sch_peek(mux_str text) {
    return mux_sch_take(&text);
}

static inline bool sch_starts_with(sch_token token, char sign) {
    return token.kind >= SCH_GROUP && *token.text.data == sign;
}

/* A group without its brackets. */
static inline mux_str sch_inside(sch_token group) {
    return (mux_str){group.text.data + 1, group.text.size - 2};
}

static inline mux_str sch_variable_name(sch_token variable) {
    return (mux_str){variable.text.data + 1, variable.text.size - 1};
}
