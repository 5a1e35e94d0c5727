/* Lowers a field. A regular one becomes paths that the runtime walks from each match. Each step
 * gets an output of the automaton, which holds only the nodes that lie between some match and the
 * path's end. Any other field becomes an expression, as does an array of objects with all its
 * members. */
#pragma once

#include "ir/path/compiler.h"

/* The selection with one more field, whose name, `is_array` and `parent` are given. Its XPath
 * begins at `start` in the compiler's text. */
mux_selection mux_xp_add_field(xp_compiler *c, mux_selection selection, mux_field field,
                               size_t start, xp_expr *expr);

/* The selection with that array ready to have fields nested in it. `expr` is the array's own. */
mux_selection mux_xp_open_field(xp_compiler *c, mux_selection selection, size_t index,
                                xp_expr *expr);
