/* From XPath's syntax tree to the expression tier, for all that no formula can say. Steps keep
 * their node tests and regular predicates in the automaton. */
#pragma once

#include "ir/logic/expressions.h"
#include "ir/path/hop.h"

/* Bits of a `use`: what little is needed of a result. 0 asks for all of it. */
enum {
    XP_VALUES = 1, /* only values, so attributes need not be nodes */
    XP_FIRST = 2,  /* only the first item */
    XP_NUMBER = 4  /* only the number of items, which becomes the result */
};

/* Each function gives the number of an expression in the logic's pool. */
enum {
    XP_CONTEXT = 0 /* the number of the context item */
};
uint32_t mux_xp_lower(xp_compiler *c, xp_expr *expr, unsigned use);
uint32_t mux_xp_lower_path(xp_compiler *c, xp_expr *path, unsigned use);

/* An operation that stands for `source`, or for a part of it. */
uint32_t mux_xp_express(xp_compiler *c, const xp_expr *source, mux_expression expression);
uint32_t mux_xp_apply(xp_compiler *c, const xp_expr *source, unsigned op, uint32_t operand);
uint32_t mux_xp_combine(xp_compiler *c, const xp_expr *source, unsigned op, uint32_t first,
                        uint32_t second);
uint32_t mux_xp_step(xp_compiler *c, const xp_expr *source, uint32_t from, mux_field_step step);
uint32_t mux_xp_attributes(xp_compiler *c, const xp_expr *source, uint32_t nodes,
                           mux_name_test name);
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
