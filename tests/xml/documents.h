/* Random XML that uses every part of the grammar which needs no DTD. */
#pragma once

#include "runtime/abi/tests.h"
#include "runtime/support/buffer.h"
#include "tests/support/random.h"

/* Appends a well-formed document of about `size` bytes, with many elements named r and much that
 * only looks like one. `doctype` goes into the prolog, and `extra` now and then into content. */
void random_document(rng *random, size_t size, const char *doctype, const char *extra,
                     mux_buffer *out);

/* Inserts, deletes or replaces something small. */
void mutate_document(rng *random, mux_buffer *document);

mux_view random_view(rng *random);

/* `usual`, times the environment's MUX_ROUNDS for a longer run. */
uint64_t seed_count(uint64_t usual);
