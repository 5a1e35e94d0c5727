/* The files that a document names, such as its DTD, as its first load read them. A later load
 * with the same store sees the same text, whatever has become of the files. All zeros is empty. */
#pragma once

#include "runtime/support/buffer.h"
#include "runtime/support/intern.h"

typedef struct mux_externals {
    mux_intern uris;
    MUX_ARRAY(mux_buffer) texts; /* of each URI */
    bool is_complete;            /* a load has succeeded; the store is only read from then on */
} mux_externals;

static inline void mux_externals_free(mux_externals *externals) {
    for (size_t i = 0; i < externals->texts.count; i++)
        mux_buffer_free(&externals->texts.items[i]);
    free(externals->texts.items);
    mux_intern_free(&externals->uris);
    *externals = (mux_externals){0};
}
