/* Names that a schema admits only through a wildcard: mostly they are misspelt. */
#pragma once

#include "ir/solver/solver.h"

/* False for NULL. */
bool has_wildcards(const mux_schema *schema);

/* For a problem that has a solution, and that solution's `wildcard_name`. The name ends in a NUL
 * and lives in the logic; its `data` is NULL if there is none. */
mux_str wildcard_only_name(mux_problem problem, mux_str suspect);
