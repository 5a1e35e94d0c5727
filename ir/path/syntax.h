/* The syntax tree of XPath, typed. Steps, predicates and the operands of a chain are lists, so its
 * height grows only with nesting, and passes may recurse over it. */
#pragma once

#include "ir/value/terms.h"
#include "runtime/abi/expression.h"

enum {
    XP_MOST_NESTING = 200
};

/* What an expression's value depends on. One with none of these is constant during a run. */
enum {
    XP_USES_NODE = 1,   /* the context node's name, attributes or string value */
    XP_USES_OTHERS = 2, /* any other path */
    XP_USES_POSITION = 4,
    XP_USES_LATER = 8 /* outside its predicates, something new or changed since XPath 1.0 */
};

/* The operations that lowering looks for by name, and those that only the syntax has. */
enum {
    XP_POSITION = MUX_EXPR_POSITION,
    XP_LAST = MUX_EXPR_LAST,
    XP_LANG = MUX_EXPR_LANG,
    XP_ID = MUX_EXPR_ID,
    XP_UNION = MUX_EXPR_UNION,
    XP_PATH = MUX_EXPR_PATH,
    XP_ARITHMETIC = MUX_EXPR_OP_COUNT, /* operands, each but the first with its `joiner` */
    XP_FORMULA                         /* mx("..."), whose `truth` is known from the start */
};

#define XP_AXIS_NAMESPACE MUX_AXIS_COUNT

typedef struct xp_step {
    mux_axis axis;
    mux_name_test test;
    struct xp_expr *predicates;
    struct xp_expr *expr; /* if not NULL, it is the whole step */
    struct xp_step *next;
} xp_step;

typedef struct xp_expr {
    unsigned op; /* one of the pool's or of the above; `and` and `or` take any number of operands */
    mux_xpath_type type;
    unsigned uses, height;
    mux_str source;
    struct xp_expr *operands; /* of a path: the expression in which it starts, if any */
    struct xp_expr *next;     /* in a list of operands or predicates */
    unsigned joiner;          /* in a chain, the operator before it */
    uint32_t variant;         /* as in mux_expression */
    double number;
    mux_str text; /* of a string or a number, or a parameter's name */

    bool absolute;
    struct xp_expr *predicates; /* on the operand of a path, as in (a | b)[1] */
    xp_step *steps;

    uint32_t variable; /* its outermost free variable, from 1; or 0 */
    bool is_one_item;  /* a variable of `for`, `some` or `every` */
    bool is_strict;    /* follows XPath 2.0's rules */
    bool is_typed;     /* gives an integer, decimal or double of XPath 2.0 */
    bool may_fail;     /* when the query runs */
    bool may_give_namespaces;

    /* Results of lowering, kept so that each part is lowered once. */
    const struct xp_route *route;
    uint32_t truth;
    bool has_truth, is_irregular, has_irregular_route;
} xp_expr;

static inline bool xp_is_positional(const xp_expr *predicate) {
    return predicate->type == MUX_TYPE_NUMBER || predicate->type == MUX_TYPE_ANY ||
           (predicate->uses & XP_USES_POSITION);
}

/* The first positional predicate of a list, or NULL. */
static inline xp_expr *xp_find_positional(xp_expr *predicates) {
    while (predicates && !xp_is_positional(predicates))
        predicates = predicates->next;
    return predicates;
}

static inline size_t xp_length(const xp_expr *list) {
    size_t length = 0;
    for (; list; list = list->next)
        length++;
    return length;
}

static inline const xp_step *xp_last_step(const xp_expr *path) {
    const xp_step *last = path->steps;
    while (last && last->next)
        last = last->next;
    return last;
}

static inline bool xp_gives_nodes(const xp_expr *expr) {
    return expr->type == MUX_TYPE_NODES || expr->type == MUX_TYPE_NODE_LIST;
}

static inline bool xp_includes_self(mux_axis axis) {
    return axis == MUX_AXIS_SELF || axis == MUX_AXIS_DESCENDANT_OR_SELF ||
           axis == MUX_AXIS_ANCESTOR_OR_SELF;
}
