/* A recursive JSON parser after RFC 8259's grammar that shares nothing with the product, and random
 * texts to try both on. */
#pragma once

#include "runtime/support/array.h"
#include "runtime/support/buffer.h"
#include "tests/support/random.h"

typedef struct json_value {
    size_t parent; /* SIZE_MAX for a top value */
    size_t start, end;
    const char *type;
    bool has_key;
    mux_buffer key, text; /* decoded */
} json_value;

typedef MUX_ARRAY(json_value) json_values;

/* Appends the values of text[from, to) in document order; if it is no document, nothing. */
bool parse_json(mux_str text, size_t from, size_t to, json_values *values);

/* The same for any number of documents in a row, which may hold NaN and the infinities. */
bool parse_guessed_json(mux_str text, json_values *values);
void json_values_free(json_values *values);

/* Where the line that starts at `from` ends, and whether it holds only blanks. */
size_t json_line_end(mux_str text, size_t from, bool *is_blank);

/* Of the byte at `offset`, from 1. */
size_t line_number(mux_str text, size_t offset);

void random_json(rng *random, unsigned depth, bool one_line, mux_buffer *out);
void random_json_blanks(rng *random, bool one_line, mux_buffer *out);

/* Documents in a row, as only guessed JSON may be. */
void random_json_row(rng *random, unsigned depth, mux_buffer *out);

/* Inserts, drops or replaces a few bytes. */
void damage_json(rng *random, mux_buffer *text);

/* How many rounds a seeded test runs: `usual`, times MUX_ROUNDS if that is set. */
unsigned json_rounds(unsigned usual);
