/* From XPath's syntax tree to the expression tier, for all that no formula can say. Steps keep
 * their node tests and regular predicates in the automaton. */
#pragma once

#include "ir/logic/expressions.h"
#include "ir/path/hop.h"

/* What the user of an expression can do without. */
enum {
    XP_VALUES = 1, /* attributes as nodes */
    XP_FIRST = 2,  /* the items after the first */
    XP_NUMBER = 4  /* all the items: the result is their number */
};

/* Each gives a number in the logic's pool. */
enum {
    XP_CONTEXT = 0 /* the context item's */
};
uint32_t mux_xp_lower(xp_compiler *c, xp_expr *expr, unsigned spared);
uint32_t mux_xp_lower_path(xp_compiler *c, xp_expr *path, unsigned spared);

/* An operation that stands for `source`, or for a part of it. */
uint32_t mux_xp_express(xp_compiler *c, const xp_expr *source, mux_expression expression);
uint32_t mux_xp_apply(xp_compiler *c, const xp_expr *source, unsigned op, uint32_t operand);
uint32_t mux_xp_combine(xp_compiler *c, const xp_expr *source, unsigned op, uint32_t first,
                        uint32_t second);
uint32_t mux_xp_step(xp_compiler *c, const xp_expr *source, uint32_t from, mux_field_step step);
/* The document's nodes at which the formula holds. */
uint32_t mux_xp_set(xp_compiler *c, const xp_expr *source, mux_formula nodes, mux_path_goal goal);
/* The items that the predicate keeps. */
uint32_t mux_xp_filter(xp_compiler *c, const xp_expr *source, uint32_t items, xp_expr *predicate,
                       bool is_reverse);

/* Holds where the expression is true. */
mux_formula mux_xp_as_test(xp_compiler *c, const xp_expr *source, uint32_t expression);
/* Holds at the children or attributes that the predicate keeps of those that are `counted`. */
mux_formula mux_xp_kept_among_siblings(xp_compiler *c, mux_axis axis, mux_formula counted,
                                       xp_expr *predicate);
