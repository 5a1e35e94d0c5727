/* The syntax tree of XPath 1.0, typed. Steps, predicates and the operands of a chain are lists, so
 * its height grows only with nesting, and passes may recurse over it. */
#pragma once

#include "frontend/frontend.h"

enum {
    XP_MOST_NESTING = 200
};

typedef enum xp_type {
    XP_NODES,
    XP_BOOLEAN,
    XP_NUMBER,
    XP_STRING
} xp_type;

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
    xp_type type;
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

typedef struct xp_function {
    const char *name;
    unsigned op;
    xp_type type;
    int least, most; /* arguments; -1 for any number */
    bool takes_nodes;
} xp_function;

/* vocabulary.c. Each looks up a name that lies in `text`; on failure the error points at it. */
bool mux_xp_axis(mux_str text, mux_str name, mux_axis *axis, mux_error *error);
uint32_t mux_xp_kinds(mux_str text, mux_str name, mux_error *error); /* of text() and the like */
const xp_function *mux_xp_function(mux_str text, mux_str name, size_t arguments, mux_error *error);

/* parser.c. Reads `text` from `offset` to its end. The tree lies in the arena, and borrows from the
 * text. */
xp_expr *mux_xp_parse(mux_str text, size_t offset, const mux_parse_options *options,
                      mux_arena *arena, mux_error *error);

static inline bool xp_is_comparison(unsigned op) {
    return op >= MUX_TERM_EQUAL && op <= MUX_TERM_GREATER_EQUAL;
}
