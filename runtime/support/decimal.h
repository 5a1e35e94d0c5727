/* Numbers are printed once or more a match, where printf would be most of the cost. */
#pragma once

#include "runtime/support/buffer.h"

static inline void mux_buffer_decimal(mux_buffer *out, uint64_t number) {
    char digits[20];
    size_t start = sizeof digits;
    do
        digits[--start] = (char)('0' + number % 10);
    while (number /= 10);
    mux_buffer_append(out, digits + start, sizeof digits - start);
}
