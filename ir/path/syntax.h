/* The syntax tree of XPath 1.0, typed. Steps, predicates and the operands of a chain are lists, so
 * its height grows only with nesting, and passes may recurse over it. */
#pragma once

#include "ir/value/terms.h"

enum {
    XP_MOST_NESTING = 200
};

/* What an expression's value depends on. One with none of these is constant during a run. */
enum {
    XP_USES_NODE = 1,   /* the context node's name, attributes or string value */
    XP_USES_OTHERS = 2, /* any other path */
    XP_USES_POSITION = 4
};

/* Operations that no value test has, numbered after those of mux_term_op. */
enum {
    XP_POSITION = MUX_TERM_OP_COUNT,
    XP_LAST,
    XP_LANG,
    XP_ID,
    XP_SUM,
    XP_UNION,
    XP_PATH,
    XP_ARITHMETIC /* operands, each but the first with its `joiner` */
};

typedef struct xp_step {
    mux_axis axis;
    mux_name_test test;
    struct xp_expr *predicates;
    struct xp_step *next;
    mux_str source;
} xp_step;

typedef struct xp_expr {
    unsigned op; /* a mux_term_op or one of the above; `and` and `or` take any number of operands */
    mux_xpath_type type;
    unsigned uses, height;
    mux_str source;

    struct xp_expr *operands; /* of a path: the expression in which it starts, if any */
    struct xp_expr *next;     /* in a list of operands or predicates */
    mux_term_op joiner;

    double number;
    mux_str text; /* of a string, or a parameter's name */

    bool absolute;
    struct xp_expr *predicates; /* on the operand of a path, as in (a | b)[1] */
    xp_step *steps;
    const struct xp_route *route; /* the path, once it has been lowered */
} xp_expr;

static inline bool xp_is_positional(const xp_expr *predicate) {
    return predicate->type == MUX_TYPE_NUMBER || (predicate->uses & XP_USES_POSITION);
}
