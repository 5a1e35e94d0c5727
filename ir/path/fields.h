/* A field. If it is regular, it is a path that the runtime walks from each match: each step gets an
 * output that holds only nodes on a way from some match to the path's end. Otherwise it is an
 * expression, as is an array of objects and all that is in one. */
#pragma once

#include "ir/path/compiler.h"

/* The selection with one more field, whose name, `is_array` and `parent` are given. Its XPath
 * begins at `start` in the compiler's text. */
mux_selection mux_xp_add_field(xp_compiler *c, mux_selection selection, mux_field field,
                               size_t start, xp_expr *expr);

/* The selection with that array ready to have fields nested in it. `expr` is the array's own. */
mux_selection mux_xp_open_field(xp_compiler *c, mux_selection selection, size_t index,
                                xp_expr *expr);
