/* What scanners build from the primitives of portable.h, avx2.h or avx512.h: include one first. */
#pragma once

#include <string.h>

/* Reads nothing past `size` bytes, and fills the rest of the block with `padding`. */
MUX_SIMD_INLINE mux_block mux_block_load_padded(const char *bytes, size_t size, char padding) {
    if (__builtin_expect(size >= 64, 1))
        return mux_block_load(bytes);
    char copy[64];
    memset(copy, padding, sizeof copy);
    memcpy(copy, bytes, size);
    return mux_block_load(copy);
}

/* Each bit becomes the parity of those up to it, which fills the space between pairs of quotes.
 * With the first byte on the left, 0100010 becomes 0111100. */
MUX_SIMD_INLINE uint64_t mux_prefix_parity(uint64_t bits) {
#ifdef MUX_SIMD_VBMI2
    return (uint64_t)_mm_cvtsi128_si64(
        _mm_clmulepi64_si128(_mm_cvtsi64_si128((int64_t)bits), _mm_set1_epi8(-1), 0));
#else
    bits ^= bits << 1;
    bits ^= bits << 2;
    bits ^= bits << 4;
    bits ^= bits << 8;
    bits ^= bits << 16;
    return bits ^ bits << 32;
#endif
}

/* What the end of one block demands of the first bytes of the next. All zeros at the start. */
typedef struct mux_utf8_carry {
    uint64_t continuations;
    uint64_t second; /* a bit each for a last byte of E0, ED, F0 and F4 */
} mux_utf8_carry;

/* The bytes at which the text stops being UTF-8. The input must end in padding, or with nothing in
 * `carry->continuations`. Shifting the leads gives the bytes that must be continuations, and any
 * difference from those that are is a fault. For E2 82 41, first byte on the left:
 * two << 1 | three << 2 is 011, the continuations are 010, and the fault is 001. */
MUX_SIMD_INLINE uint64_t mux_utf8_faults(mux_block block, mux_utf8_carry *carry) {
    uint64_t high = mux_block_high(block);
    if (!(high | carry->continuations))
        return 0;
    uint64_t two = mux_block_at_least(block, 0xC2), three = mux_block_at_least(block, 0xE0),
             four = mux_block_at_least(block, 0xF0);
    uint64_t continuations = high & ~mux_block_at_least(block, 0xC0);
    uint64_t faults = continuations ^ (two << 1 | three << 2 | four << 3 | carry->continuations);
    faults |= high & ~continuations & ~two;

    /* These four leads narrow the next byte, against overlong forms, surrogates and U+110000. */
    uint64_t e0 = mux_block_equal(block, 0xE0), ed = mux_block_equal(block, 0xED), f0 = 0, f4 = 0;
    uint64_t before = carry->second, from_a0 = mux_block_at_least(block, 0xA0);
    faults |= ((e0 << 1 | (before & 1)) & ~from_a0) | ((ed << 1 | (before >> 1 & 1)) & from_a0);
    if (four | before >> 2) {
        uint64_t from_90 = mux_block_at_least(block, 0x90);
        f0 = mux_block_equal(block, 0xF0);
        f4 = mux_block_equal(block, 0xF4);
        faults |= ((f0 << 1 | (before >> 2 & 1)) & ~from_90) | ((f4 << 1 | before >> 3) & from_90);
        faults |= mux_block_at_least(block, 0xF5);
    }
    carry->continuations = two >> 63 | three >> 62 | four >> 61;
    carry->second = e0 >> 63 | ed >> 63 << 1 | f0 >> 63 << 2 | f4 >> 63 << 3;
    return faults;
}
