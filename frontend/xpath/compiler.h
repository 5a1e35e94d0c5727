/* From XPath's syntax tree to formulas.
 *
 * A path is lowered to a route of hops, whose predicates are formulas. A route is then read
 * forwards, for the nodes that it reaches, or backwards, for those from which it reaches something.
 * Each part of the query is lowered once, so the formulas grow linearly.
 *
 * The first refusal is kept and the work goes on with stand-ins: check once at the end. */
#pragma once

#include "frontend/xpath/syntax.h"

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

/* One way to pass a predicate: so many of the listed nodes before and after, and a test. */
typedef struct xp_case {
    mux_counts before, after;
    mux_formula holds;
} xp_case;

typedef struct xp_cases {
    xp_case *items;
    size_t count;
} xp_cases;

typedef struct xp_machine xp_machine;

typedef struct xp_hop {
    mux_axis axis;
    mux_name_test name;
    mux_formula test, filter; /* the name, and all predicates that depend on the node alone */

    /* Except among children, a position depends on where the hop started. If there are cases, the
     * `counted` nodes that it passes must suit the `before` of one. */
    xp_cases cases;
    mux_formula counted;
    bool from_end;             /* a descendant axis is taken backwards */
    const xp_machine *machine; /* if not NULL, it takes the place of the cases */

    bool single; /* it reaches at most one node */
    mux_str source;
} xp_hop;

static inline xp_hop xp_hop_into(mux_axis axis, mux_formula test) {
    return (xp_hop){axis, {.kinds = MUX_VIEW_ALL}, test, .filter = MUX_TRUE};
}

/* Whether, of the nodes along the axis from one node, one may lie inside another. */
static inline bool xp_may_nest(mux_axis axis) {
    return (axis >= MUX_AXIS_DESCENDANT && axis <= MUX_AXIS_ANCESTOR_OR_SELF) ||
           axis == MUX_AXIS_FOLLOWING || axis == MUX_AXIS_PRECEDING;
}

typedef struct xp_route {
    mux_formula start; /* of an absolute route */
    bool absolute;
    xp_expr *head; /* a union in which it starts, or NULL */
    xp_hop *hops;
    size_t count;
} xp_route;

/* What position() counts: the children at which `counted` holds, or one node alone. */
typedef struct xp_place {
    bool alone;
    mux_formula counted;
} xp_place;

/* compiler.c */
xp_expr *mux_xp_begin(xp_compiler *c, size_t offset, const mux_parse_options *options);
bool mux_xp_end(xp_compiler *c);
MUX_PRINTF(3) mux_formula mux_xp_refuse(xp_compiler *c, mux_str source, const char *format, ...);
mux_formula mux_xp_refuse_call(xp_compiler *c, const xp_expr *id_or_sum);

/* axes.c */
mux_formula mux_xp_root(xp_compiler *c);
mux_formula mux_xp_closure(xp_compiler *c, mux_move move, mux_formula a);
mux_formula mux_xp_beyond(xp_compiler *c, mux_move move, mux_formula a); /* <move+>a */
mux_formula mux_xp_without_attributes(xp_compiler *c, mux_formula a);
mux_formula mux_xp_anywhere(xp_compiler *c, mux_formula a);
mux_formula mux_xp_outermost(xp_compiler *c, mux_formula set, bool last); /* in document order */
mux_formula mux_xp_hop_from(xp_compiler *c, const xp_hop *hop, mux_formula context);
mux_formula mux_xp_hop_to(xp_compiler *c, const xp_hop *hop, mux_formula target);

/* routes.c */
const xp_route *mux_xp_route(xp_compiler *c, xp_expr *nodes);
bool mux_xp_is_absolute(const xp_expr *nodes);

/* Takes a last hop to attributes off the route if a value test can read them in its place. Returns
 * the term that stands for the route's nodes: those attributes, or SELF. */
mux_term mux_xp_subject(xp_route *route);

/* paths.c. The nodes selected from `context`: */
mux_formula mux_xp_select(xp_compiler *c, xp_expr *nodes, mux_formula context);

/* Some node is selected from here that passes `test`, in which `nodes` stands for it. */
mux_formula mux_xp_some(xp_compiler *c, xp_expr *nodes, const xp_expr *test);

/* The first node selected from here passes `test`, or there is none and the empty set does. */
mux_formula mux_xp_first(xp_compiler *c, xp_expr *nodes, const xp_expr *test);

/* predicates.c. `place` is NULL where there is no position. */
mux_formula mux_xp_truth(xp_compiler *c, xp_expr *expr, const xp_place *place);
mux_formula mux_xp_predicate(xp_compiler *c, xp_expr *predicate, const xp_place *place);

static inline bool xp_is_positional(const xp_expr *predicate) {
    return predicate->type == XP_NUMBER || (predicate->uses & XP_USES_POSITION);
}

/* values.c. Terms go to `c->terms`, and last until the next call. `subject` stands for the paths to
 * other nodes, which must all be alike. */
mux_value_test mux_xp_terms(xp_compiler *c, const xp_expr *expr, const mux_term *subject);
mux_formula mux_xp_test(xp_compiler *c, const xp_expr *expr, const mux_term *subject);
mux_formula mux_xp_exists(xp_compiler *c, const mux_term *subject);
mux_formula mux_xp_lang(xp_compiler *c, const xp_expr *call);

/* The one path to other nodes whose first node the expression reads; refuses a join. */
xp_expr *mux_xp_other_path(xp_compiler *c, xp_expr *expr);

/* False unless the value is known now. */
bool mux_xp_constant_number(xp_compiler *c, const xp_expr *expr, double *number);

/* folding.c. Works out an operation on literal operands, where that is simple. */
bool mux_xp_fold(mux_term *term, const mux_term *operands, mux_arena *arena);
bool mux_xp_is_literal(const mux_term *term);
bool mux_xp_literal_truth(const mux_term *literal);
double mux_xp_literal_number(const mux_term *literal, mux_arena *arena);
