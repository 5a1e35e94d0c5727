/* Finds where each value test can matter, so that it runs nowhere else. */
#pragma once

#include "ir/logic/formula.h"

/* Sets a formula for each of the logic's value tests. Where it does not hold, the test's answer
 * cannot change what the roots select. No two tests' formulas depend on each other. */
bool mux_find_candidates(mux_logic *logic, const mux_formula *roots, size_t count,
                         mux_formula *candidates, mux_error *error);
