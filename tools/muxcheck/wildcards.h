/* Names that a schema admits only through a wildcard. They are usually misspelt. */
#pragma once

#include "ir/solver/solver.h"

/* False for NULL. */
bool has_wildcards(const mux_schema *schema);

/* Finds such a name in a satisfiable problem. `suspect` is the `wildcard_name` of its solution. The
 * result ends in a NUL and lives in the logic; its `data` is NULL if there is none. */
mux_str wildcard_only_name(mux_problem problem, mux_str suspect);
