/* Finds where each value test can matter, so that it runs nowhere else. */
#pragma once

#include "ir/logic/formula.h"

/* Sets a formula for each of the logic's value tests. Outside it, the test's answer does not change
 * what the roots select. It uses only tests that do not, in turn, wait for this one. */
bool mux_find_candidates(mux_logic *logic, const mux_formula *roots, size_t count,
                         mux_formula *candidates, mux_error *error);
