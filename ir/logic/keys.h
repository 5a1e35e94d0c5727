/* Hash consing: write a key into the logic's buffer, and then take its number. */
#pragma once

#include "ir/logic/formula.h"

static inline void mux_key_str(mux_buffer *key, mux_str text) {
    mux_buffer_append(key, &text.size, sizeof text.size);
    mux_buffer_append(key, text.data, text.size);
}

static inline void mux_key_name(mux_buffer *key, const mux_name_test *test) {
    mux_buffer_append(key, (uint32_t[]){test->kinds, test->match}, 2 * sizeof(uint32_t));
    mux_key_str(key, test->name);
    mux_key_str(key, test->uri);
}

/* Empties the buffer. MUX_NONE without memory. */
static inline uint32_t mux_take_key(mux_logic *logic, mux_intern *keys) {
    mux_buffer *key = &logic->key;
    uint32_t index = key->failed ? MUX_NONE : mux_intern_add(keys, key->data, key->size);
    key->size = 0;
    return index;
}
