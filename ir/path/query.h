/* A whole expression as a selection. */
#pragma once

#include "ir/path/compiler.h"

static inline bool xp_selects_nodes(const xp_expr *expr) {
    return expr->type == MUX_TYPE_NODES && !expr->may_give_namespaces;
}

/* Relative paths start where `context` holds, or with MUX_FALSE at the document node. */
mux_selection mux_xp_query(xp_compiler *c, xp_expr *expr, mux_formula context);

/* The nodes that it selects, as one formula. A Boolean selects its start where it is true. */
mux_formula mux_xp_matches(xp_compiler *c, xp_expr *expr, mux_formula context);
