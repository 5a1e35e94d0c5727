/* Walks over the derivatives of languages. Only strings that XML can hold are looked at. Each walk
 * gives up after a fixed amount of work. */
#pragma once

#include "ir/regular/regular.h"

typedef enum mux_string_search {
    MUX_STRING_FOUND,
    MUX_NO_SUCH_STRING,
    MUX_STRING_UNSETTLED
} mux_string_search;

/* Replaces `out` with a short string of the language. */
mux_string_search mux_regular_find(mux_regulars *pool, mux_regular a, mux_buffer *out);

/* Adds to `outcomes`, for each string of the first language, which of the others have it: a key of
 * `count - 1` bools. False if it gave up. */
bool mux_regular_outcomes(mux_regulars *pool, const mux_regular *languages, size_t count,
                          mux_intern *outcomes);
