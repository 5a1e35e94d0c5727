/* What people type by habit from jq, JSONPath and C, and what to write instead. */
#pragma once

#include "frontend/xpath/lexer.h"
#include "ir/path/syntax.h"

#define XP_DOTTED_PATH "; in XPath, .a.b[0] is /a/b/*[1], .a[] is /a/*, and ..a is //a"

#define XP_LITERAL_STEP                                                                      \
    "this gives itself for each node; write *[1] for an array's first item, and *[name() = " \
    "'key'] for a key that is no XML name"

/* The end of a message on a token that cannot follow the text `before` it; it may be empty. */
const char *mux_xp_advice(mux_str before, xp_token found);

/* A warning on something that is legal but can hardly be meant, or NULL. */
const char *mux_xp_predicate_warning(const xp_expr *predicate);
const char *mux_xp_comparison_warning(const xp_expr *comparison);
const char *mux_xp_number_warning(const xp_expr *operand, bool is_equated);
