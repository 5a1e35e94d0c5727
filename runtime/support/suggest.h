/* "Did you mean ...?" Call mux_suggest with each known word; `best` is the closest near one. */
#pragma once

#include "runtime/support/str.h"

typedef struct mux_suggestion {
    mux_str typed;    /* set this, and zero the rest */
    const char *best; /* NULL if none is near */
    size_t distance;
} mux_suggestion;

void mux_suggest(mux_suggestion *suggestion, const char *known);
