/* From XPath's syntax tree to formulas.
 *
 * A path is lowered to a route of hops, whose predicates are formulas. A route is then read
 * forwards, for the nodes that it reaches, or backwards, for those from which it reaches something.
 * Each part of the query is lowered once, so the formulas grow linearly.
 *
 * Predicates hold paths and paths hold predicates, so predicates.c, paths.c, routes.c and
 * positions.c call each other. The other files depend one way.
 *
 * The first refusal is kept and the work goes on with stand-ins: check once at the end. */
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
    mux_view view; /* the kinds needed so far */

    mux_arena arena;
    MUX_ARRAY(mux_term) terms;
    mux_intern closure_keys;
    MUX_ARRAY(mux_formula) closures;
} xp_compiler;

/* Frees the compiler; false if anything failed. */
bool mux_xp_end(xp_compiler *c);
MUX_PRINTF(3) mux_formula mux_xp_refuse(xp_compiler *c, mux_str source, const char *format, ...);
mux_formula mux_xp_refuse_call(xp_compiler *c, const xp_expr *id_or_sum);
