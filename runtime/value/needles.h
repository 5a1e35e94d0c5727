/* Whether any of many strings occurs in a text, in one pass: Aho and Corasick's automaton, as a
 * table with a column for each byte that some needle has. */
#pragma once

#include <stdint.h>

#include "runtime/support/array.h"
#include "runtime/support/str.h"

/* All zeros has no needles. */
typedef struct mux_needles {
    MUX_ARRAY(mux_str) texts; /* borrowed */
    uint16_t columns[256];    /* 0 for the other bytes */
    size_t width;
    uint32_t *next; /* a row for each prefix of a needle; its last cell says if it ends in one */
} mux_needles;

/* Both are false without memory. Finish once, after the last needle. */
bool mux_needles_add(mux_needles *needles, mux_str text);
bool mux_needles_finish(mux_needles *needles);

bool mux_needles_occur(const mux_needles *needles, mux_str text);
void mux_needles_free(mux_needles *needles);
