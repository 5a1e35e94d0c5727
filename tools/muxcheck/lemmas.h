/* Facts about the value tests that the solver cannot analyse, found by running those tests. */
#pragma once

#include "ir/regular/regular.h"
#include "tools/muxcheck/premises.h"

/* A formula that holds at the top of every document. For each such test of one value, it gives the
 * outcome for a missing value and for each constant of the queries and the schema: for `@n * 2 > 5`
 * and the constant "3", that @n = "3" implies the test. A test that fails to run is left out. */
mux_formula computed_lemmas(const premises *given, mux_regulars *pool);
