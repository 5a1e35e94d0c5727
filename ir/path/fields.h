/* A field: a path that the runtime walks from each match. Each step gets an output that holds only
 * nodes on a way from some match to the path's end, so that the walk meets no dead ends. */
#pragma once

#include "ir/path/compiler.h"

/* The selection with one more field, whose name and `is_array` are given. */
mux_selection mux_xp_add_field(xp_compiler *c, mux_selection selection, mux_field field,
                               xp_expr *expr);
