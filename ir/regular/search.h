/* Searches over the derivatives of languages. They look only at strings that XML can hold, and give
 * up after a fixed amount of work. */
#pragma once

#include "ir/regular/regular.h"

typedef enum mux_string_search {
    MUX_STRING_FOUND,
    MUX_NO_SUCH_STRING,
    MUX_STRING_UNSETTLED
} mux_string_search;

/* Replaces `out` with a short string of the language. */
mux_string_search mux_regular_find(mux_regulars *pool, mux_regular a, mux_buffer *out);

/* For each string of the first language, notes which of the others have it: `outcomes` gets each
 * such combination as a key of `count - 1` bools. False if it gave up. */
bool mux_regular_outcomes(mux_regulars *pool, const mux_regular *languages, size_t count,
                          mux_intern *outcomes);
