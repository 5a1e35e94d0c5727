/* Reading ahead in a source without consuming it, as recognisers do. Offsets count from the start
 * of the window. */
#pragma once

#include "runtime/stream/row.h"

typedef struct mux_lookahead {
    mux_source *source;
    mux_error *error; /* may be NULL */
    bool failed;
} mux_lookahead;

/* False if the source ends, or fails, before that byte. */
bool mux_ahead_read(mux_lookahead *ahead, size_t offset);

static inline bool mux_ahead_has_byte(mux_lookahead *ahead, size_t offset) {
    return offset < ahead->source->window.size || mux_ahead_read(ahead, offset);
}

/* NUL at the end. */
static inline char mux_ahead_byte(mux_lookahead *ahead, size_t offset) {
    return *(mux_ahead_has_byte(ahead, offset) ? ahead->source->window.data + offset : "");
}

/* The offset of the next byte that is not white space, which is the same in XML and JSON. */
size_t mux_ahead_skip_blanks(mux_lookahead *ahead, size_t offset);

/* A recogniser's result: MUX_UNREADABLE in place of MUX_NOT_RECOGNISED if reading failed. */
mux_recognition mux_ahead_verdict(const mux_lookahead *ahead, bool is_recognised);
