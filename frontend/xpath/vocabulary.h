/* The names of axes, node tests, types and functions, and advice on those that are wrong. */
#pragma once

#include "ir/path/syntax.h"
#include "runtime/support/error.h"

/* Each looks up a name that lies in `text`; on failure the error points at it. The kinds are
 * those of a node test such as text(), or 0. */
bool mux_xp_axis(mux_str text, mux_str name, mux_axis *axis, mux_error *error);
uint32_t mux_xp_kinds(mux_str text, mux_str name, mux_error *error);
bool mux_xp_type(mux_str text, mux_str name, uint32_t *type, mux_error *error);
/* Sets the call's operation. */
bool mux_xp_function(mux_str text, mux_str name, size_t arguments, bool advises_flags,
                     xp_expr *call, mux_error *error);
