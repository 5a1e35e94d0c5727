#pragma once

#include "ir/schema/schema.h"
#include "tests/support/random.h"

/* Writes random walks of a schema's automaton as documents. */
typedef struct writer writer;

writer *writer_new(const mux_schema *schema, uint64_t seed);
void writer_free(writer *w);

/* A valid document but for its IDREFs or, with `slips`, one in which a step or two may go wrong: an
 * element, an attribute or a text too many, too few or out of place. It lasts until the next. */
const char *random_document(writer *w, bool slips);
