/* Random XML that uses every part of the grammar which needs no DTD. */
#pragma once

#include "runtime/abi/conditions.h"
#include "runtime/support/buffer.h"
#include "tests/support/random.h"

/* Appends a well-formed document of about `size` bytes, with many elements named r and much that
 * only looks like one. `doctype` goes into the prolog, and `extra` now and then into content. */
void random_document(rng *random, size_t size, const char *doctype, const char *extra,
                     mux_buffer *out);

/* Entities that the scanner takes, and uses of them. */
#define PLAIN_ENTITIES "<!DOCTYPE top [<!ENTITY lambda '&#955;'><!ENTITY a ' \"a>'>]>"
#define PLAIN_REFERENCES "&lambda;<b k='&a;'>&a;</b>"

/* Makes such a document windows-1252, with a euro sign for each character that this lacks. */
void save_as_code_page(mux_buffer *document);

/* Inserts, deletes or replaces something small. */
void mutate_document(rng *random, mux_buffer *document);

mux_view random_view(rng *random);

/* `usual`, times the environment's MUX_ROUNDS for a longer run. */
uint64_t seed_count(uint64_t usual);
