/* Value tests that read one string, as the language of the strings that pass. */
#pragma once

#include "ir/regular/regular.h"
#include "runtime/abi/conditions.h"

/* MUX_NO_LANGUAGE unless the test compares or matches a chain of string functions with a constant.
 * `subject` gets the term at the start of the chain: the node, attributes or a parameter. The
 * language is of its string(). */
mux_regular mux_regular_of_test(mux_regulars *pool, mux_value_test test, const mux_term **subject);

/* For =, contains, starts-with and ends-with. */
mux_regular mux_regular_of_relation(mux_regulars *pool, mux_term_op op, mux_str text);
