/* JSON Pointers (RFC 6901). */
#pragma once

#include "runtime/support/array.h"
#include "runtime/support/buffer.h"

typedef struct mux_json_step {
    mux_str key;    /* decoded */
    uint64_t index; /* UINT64_MAX if the key is no array index */
} mux_json_step;

/* Owns its steps. */
typedef struct mux_json_pointer {
    MUX_ARRAY(mux_json_step) steps;
    mux_buffer keys;
} mux_json_pointer;

/* Into a pointer of zeros, which must be freed even after a failure. */
bool mux_json_pointer_parse(mux_json_pointer *pointer, const char *text, bool advises_flags,
                            mux_error *error);
void mux_json_pointer_free(mux_json_pointer *pointer);
