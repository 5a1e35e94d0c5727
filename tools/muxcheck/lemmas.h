/* What the runtime can tell the solver about the tests that it cannot see into. */
#pragma once

#include "ir/regular/regular.h"
#include "tools/muxcheck/premises.h"

/* A formula for the top of a tree that is true of every document. For each such test that reads one
 * value, it has the outcome where that value is missing, or is a constant of the queries or of the
 * schema. A test that fails to run is left out. */
mux_formula computed_lemmas(const premises *given, mux_regulars *pool);
