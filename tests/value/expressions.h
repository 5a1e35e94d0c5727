/* Random value tests, both as terms and as XPath, and documents to run them on. */
#pragma once

#include "runtime/abi/conditions.h"
#include "runtime/support/array.h"
#include "runtime/support/buffer.h"
#include "tests/support/random.h"

typedef struct expression {
    MUX_ARRAY(mux_term) terms;
    mux_buffer xpath;
} expression;

/* If `for_libxml2`, it keeps to XPath 1.0's functions, and never turns a fraction or a large number
 * into a string, which libxml2 does in its own way. It may use $k. */
expression random_expression(rng *random, bool for_libxml2);
void expression_free(expression *made);

/* Elements nest deeply, with text drawn from a few of `words`. Free the result. */
mux_buffer random_nest(rng *random, const char *const *words, size_t word_count, unsigned elements);
