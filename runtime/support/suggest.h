/* "Did you mean ...?" Offer each known word; `best` ends as the closest, or NULL if none is near.
 */
#pragma once

#include "runtime/support/str.h"

typedef struct mux_suggestion {
    mux_str typed; /* set this, and zero the rest */
    const char *best;
    size_t distance;
} mux_suggestion;

void mux_suggest(mux_suggestion *suggestion, const char *known);
