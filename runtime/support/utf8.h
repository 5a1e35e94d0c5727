/* UTF-8 and surrogate pairs, a character at a time. */
#pragma once

#include "runtime/support/buffer.h"

/* The size of the character at `offset`; 0 at the end of the text, or if it is not valid UTF-8. */
size_t mux_decode_character(mux_str text, size_t offset, uint32_t *character);
void mux_encode_character(mux_buffer *out, uint32_t character);

bool mux_is_utf8(mux_str text);

/* Returns how many bytes it wrote. */
size_t mux_utf8_encode(uint32_t character, char out[4]);

static inline bool mux_is_high_surrogate(uint32_t unit) {
    return unit >> 10 == 0xD800 >> 10;
}

static inline bool mux_is_low_surrogate(uint32_t unit) {
    return unit >> 10 == 0xDC00 >> 10;
}

static inline uint32_t mux_join_surrogates(uint32_t high, uint32_t low) {
    return 0x10000 + ((high & 0x3FF) << 10 | (low & 0x3FF));
}
