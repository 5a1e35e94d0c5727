/* A whole path as a selection. */
#pragma once

#include "ir/path/compiler.h"

/* Relative paths start where `context` holds, or with MUX_FALSE at the document node. */
mux_selection mux_xp_query(xp_compiler *c, xp_expr *nodes, mux_formula context);
