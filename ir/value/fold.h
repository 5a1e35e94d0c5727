/* Constant folding: enough for positions, and for what a test says of a node that is missing.
 * Whatever it leaves is worked out at run time. */
#pragma once

#include "runtime/abi/conditions.h"

/* A string, a number, true or false. */
bool mux_is_literal(const mux_term *term);
bool mux_literal_truth(const mux_term *literal);
double mux_literal_number(const mux_term *literal);

/* Replaces an operation with its result, if its operands are literals and the case is simple. */
bool mux_fold(mux_term *term, const mux_term *operands);
