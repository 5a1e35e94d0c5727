/* XPath's grammar: all of 1.0's, and the later constructs. */
#pragma once

#include "frontend/frontend.h"
#include "ir/path/compiler.h"

/* Reads the compiler's text from `offset` to its end, or fails the compiler and returns NULL. The
 * tree lies in its arena, and borrows from the text. `is_at_value` if the context item may be other
 * than a node. */
xp_expr *mux_xp_parse(xp_compiler *c, size_t offset, const mux_parse_options *options,
                      bool is_at_value);
