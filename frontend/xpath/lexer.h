/* XPath's tokens. The parser knows from its place whether `*` or a name is an operator. */
#pragma once

#include "runtime/support/error.h"

typedef enum xp_token_kind {
    XP_TOKEN_END,
    XP_TOKEN_SYMBOL,
    XP_TOKEN_NAME, /* name, prefix:name, prefix:* or *:name */
    XP_TOKEN_STRING,
    XP_TOKEN_NUMBER,
    XP_TOKEN_PARAMETER
} xp_token_kind;

typedef struct xp_token {
    xp_token_kind kind;
    mux_str source; /* quotes and `$` included */
} xp_token;

/* The first token at or after `offset`. */
bool mux_xp_scan(mux_str text, size_t offset, bool advises_flags, xp_token *token,
                 mux_error *error);
