/* Finds the equalities that a hash table can answer for all contexts at once. Each function takes
 * the plain form, and gives it or a faster one. */
#pragma once

#include "ir/path/expressions.h"

/* @k = preceding::a/@k, and likewise along following and the sibling axes. */
uint32_t mux_xp_compare(xp_compiler *c, const xp_expr *test, mux_expression comparison);

/* //a[@k = $b/@k] */
uint32_t mux_xp_filter_or_look_up(xp_compiler *c, const xp_expr *source, mux_expression filter,
                                  const xp_expr *predicate);
