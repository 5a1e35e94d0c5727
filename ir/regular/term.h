/* How the pool stores a language: an operator, then its items. Code compares the operators with <,
 * so keep their order. */
#pragma once

#include "ir/regular/regular.h"

typedef enum mux_regular_op {
    MUX_REGULAR_CONSTANT,
    MUX_REGULAR_SET,       /* bounds */
    MUX_REGULAR_THEN,      /* a, b */
    MUX_REGULAR_OR,        /* members, rising */
    MUX_REGULAR_AND,       /* likewise */
    MUX_REGULAR_NOT,       /* a */
    MUX_REGULAR_REPEAT,    /* a, least, most */
    MUX_REGULAR_COLLAPSED, /* a, then the state of normalize-space() */
    MUX_REGULAR_MAPPED,    /* a, then pairs of a character and its image, or MUX_NONE to drop it */
    MUX_REGULAR_BEFORE     /* a, a character */
} mux_regular_op;

typedef struct mux_regular_term {
    mux_regular_op op;
    const uint32_t *items; /* they never move */
    size_t count;
} mux_regular_term;

mux_regular_term mux_regular_term_of(const mux_regulars *pool, mux_regular a);

bool mux_regular_set_has(mux_regular_term set, uint32_t character);
