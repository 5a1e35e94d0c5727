/* Regular languages of Unicode strings, with intersection and complement.
 *
 * A language is a term in a pool, and its automaton is never built ahead: the states are
 * Brzozowski's derivatives, worked out as a search reaches them. Equal terms have the same number.
 * All zeros is an empty pool. Without memory a constructor sets `failed`: check before trusting a
 * result. */
#pragma once

#include "ir/regular/tables.h"
#include "runtime/support/buffer.h"

typedef uint32_t mux_regular;
enum {
    MUX_NO_STRING,
    MUX_EMPTY_STRING,
    MUX_ANY_STRING
};

#define MUX_NO_LANGUAGE MUX_NONE /* from a function that could not make one */
#define MUX_ANY_TIMES UINT32_MAX

enum {
    MUX_PAST_UNICODE = 0x110000
};

typedef struct mux_regulars {
    mux_intern terms;
    mux_numbers distances; /* by term: see mux_regular_distance */
    mux_map derivatives, classes, datatypes;
    mux_buffer every_character; /* in which pattern.c looks for the members of a class */
    bool failed;
} mux_regulars;

void mux_regulars_free(mux_regulars *pool);

/* A set of characters, as half-open ranges: the `bounds` 'a', 'd', 'x', 'y' stand for [a-cx]. */
mux_regular mux_regular_set(mux_regulars *pool, const uint32_t *bounds, size_t count);
mux_regular mux_regular_range(mux_regulars *pool, uint32_t first, uint32_t last);
mux_regular mux_regular_blank(mux_regulars *pool);

mux_regular mux_regular_text(mux_regulars *pool, mux_str text);
mux_regular mux_regular_length(mux_regulars *pool, uint32_t least, uint32_t most);

mux_regular mux_regular_then(mux_regulars *pool, mux_regular a, mux_regular b);
mux_regular mux_regular_repeat(mux_regulars *pool, mux_regular a, uint32_t least, uint32_t most);
mux_regular mux_regular_not(mux_regulars *pool, mux_regular a);
mux_regular mux_regular_or(mux_regulars *pool, mux_regular a, mux_regular b);
mux_regular mux_regular_and(mux_regulars *pool, mux_regular a, mux_regular b);
mux_regular mux_regular_minus(mux_regulars *pool, mux_regular a, mux_regular b);

/* The union or the intersection of many. Frees `members`. */
mux_regular mux_regular_any_of(mux_regulars *pool, mux_numbers *members);
mux_regular mux_regular_all_of(mux_regulars *pool, mux_numbers *members);
void mux_regular_push(mux_regulars *pool, mux_numbers *list, uint32_t number);

/* Preimages: the strings that are in `a` after normalize-space(); after translate(); with a
 * character or a text put in front (the derivative); with a character put behind. */
mux_regular mux_regular_collapsed(mux_regulars *pool, mux_regular a);
mux_regular mux_regular_translated(mux_regulars *pool, mux_regular a, mux_str from, mux_str to);
mux_regular mux_regular_derive(mux_regulars *pool, mux_regular a, uint32_t character);
mux_regular mux_regular_after(mux_regulars *pool, mux_regular a, mux_str text);
mux_regular mux_regular_before(mux_regulars *pool, mux_regular a, uint32_t character);

/* An estimate of the length of its shortest string. It is 0 exactly if it has the empty string. */
uint32_t mux_regular_distance(const mux_regulars *pool, mux_regular a);

static inline bool mux_regular_has_empty(const mux_regulars *pool, mux_regular a) {
    return mux_regular_distance(pool, a) == 0;
}

static inline bool mux_regular_has(mux_regulars *pool, mux_regular a, mux_str text) {
    return mux_regular_has_empty(pool, mux_regular_after(pool, a, text));
}

/* Appends the text's code points. A byte that is not UTF-8 becomes a NUL. */
void mux_regular_decode(mux_regulars *pool, mux_str text, mux_numbers *characters);
