/* The string functions that rewrite a text one character at a time. */
#pragma once

#include "runtime/abi/conditions.h"
#include "runtime/support/buffer.h"

/* All zeros is a fresh one. */
typedef struct mux_mapping {
    mux_term_op op; /* NORMALIZE_SPACE, TRANSLATE, LOWER_CASE or UPPER_CASE */
    mux_str from, to;
    int16_t ascii[128]; /* what translate makes of each: a byte, or see mapping.c */
    struct UCaseMap *cases;
} mux_mapping;

/* `from` and `to` are translate's, and borrowed. */
void mux_mapping_set(mux_mapping *mapping, mux_term_op op, mux_str from, mux_str to);
void mux_mapping_free(mux_mapping *mapping);

/* Appends what becomes of text[from, to). NORMALIZE_SPACE only turns each run of blanks into one
 * space, which belongs to the run's first byte: trim the result. */
void mux_mapping_apply(mux_mapping *mapping, mux_str text, size_t from, size_t to, mux_buffer *out);

/* Whether mapping the text in pieces gives the same as mapping it whole. */
bool mux_mapping_is_piecewise(const mux_mapping *mapping, mux_str text);
