/* From XPath's syntax tree to formulas.
 *
 * A path is lowered to a route of hops, whose predicates are formulas. A route is then read
 * forwards, for the nodes that it reaches, or backwards, for those from which it reaches something.
 * Each part of the query is lowered once, so the formulas grow linearly.
 *
 * Predicates hold paths and paths hold predicates, so predicates.c, paths.c, routes.c and
 * positions.c call each other. The other files depend one way.
 *
 * Where no formula will do, lowering gives up: it sets a flag and goes on with dummy results. The
 * innermost attempt then drops them and turns to the expression tier (expressions.h). Lowering also
 * goes on after an error, and keeps the first, so check once at the end. */
#pragma once

#include "ir/logic/selection.h"
#include "ir/path/syntax.h"

enum {
    XP_MOST_CASES = 64,  /* alternatives that one test on positions or counts may fall into */
    XP_MOST_IN_ORDER = 8 /* the furthest that a formula counts in document order */
};

typedef struct xp_compiler {
    mux_logic *logic;
    mux_str text;
    mux_error *error;
    bool failed;
    bool is_irregular;      /* the innermost attempt has given up */
    bool has_namespaces;    /* the text has a step on that axis */
    bool paths_are_context; /* each path is lowered to the context item: see fields.c */
    /* With many tests on attributes, it is faster to load them as nodes than to search each tag
     * once for each test. */
    bool prefers_attribute_nodes;
    mux_str kept_text; /* the logic's copy, once an expression needs it */
    mux_view view;     /* the kinds needed so far */

    mux_arena arena;
    MUX_ARRAY(mux_term) terms;
    mux_intern closure_keys;
    MUX_ARRAY(mux_formula) closures;
} xp_compiler;

/* Frees the compiler; false if anything failed. */
bool mux_xp_end(xp_compiler *c);
MUX_PRINTF(4)
void mux_xp_fail(xp_compiler *c, mux_code code, mux_str source, const char *format, ...);

static inline mux_formula mux_xp_give_up(xp_compiler *c) {
    c->is_irregular = true;
    return MUX_FALSE;
}

/* Starts an attempt. Give the result to mux_xp_succeeded, which ends it. */
static inline bool mux_xp_attempt(xp_compiler *c) {
    bool outer = c->is_irregular;
    c->is_irregular = false;
    return outer;
}

static inline bool mux_xp_succeeded(xp_compiler *c, bool outer) {
    bool succeeded = !c->is_irregular;
    c->is_irregular = outer;
    return succeeded;
}
