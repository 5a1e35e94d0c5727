/* The names of axes, node tests and functions, and advice on those that are wrong. */
#pragma once

#include "ir/path/syntax.h"
#include "runtime/support/error.h"

/* One that takes 0 or 1 arguments defaults to the context node. */
typedef struct xp_function {
    const char *name;
    unsigned op;
    mux_xpath_type type;
    int least, most; /* arguments; -1 for any number */
    bool takes_nodes;
} xp_function;

/* Each looks up a name that lies in `text`; on failure the error points at it. The kinds are
 * those of a node test such as text(), or 0. */
bool mux_xp_axis(mux_str text, mux_str name, mux_axis *axis, mux_error *error);
uint32_t mux_xp_kinds(mux_str text, mux_str name, bool advises_flags, mux_error *error);
bool mux_xp_function(mux_str text, mux_str name, size_t arguments, bool advises_flags,
                     xp_function *function, mux_error *error);
