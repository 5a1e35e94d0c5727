/* XPath 1.0's grammar. */
#pragma once

#include "frontend/frontend.h"
#include "ir/path/compiler.h"

/* Reads the compiler's text from `offset` to its end, or fails the compiler and returns NULL. The
 * tree lies in its arena, and borrows from the text. */
xp_expr *mux_xp_parse(xp_compiler *c, size_t offset, const mux_parse_options *options);
