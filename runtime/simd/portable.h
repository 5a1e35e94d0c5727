/* Blocks of 64 bytes on any CPU. avx2.h and avx512.h define the same names, so an algorithm is
 * written once and compiled after each of the three. Bit i of a mask stands for byte i. */
#pragma once

#include <stdint.h>
#include <string.h>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

/* Every function that uses blocks needs one of these, which set the target instructions. */
#define MUX_SIMD
#define MUX_SIMD_INLINE static inline __attribute__((always_inline))

typedef unsigned char mux_lane __attribute__((vector_size(16)));
typedef struct mux_block {
    mux_lane a, b, c, d;
} mux_block;

MUX_SIMD_INLINE mux_block mux_block_load(const char *bytes) {
    mux_block block;
    memcpy(&block, bytes, sizeof block);
    return block;
}

/* The top bit of each byte. */
MUX_SIMD_INLINE uint64_t mux_lane_mask(mux_lane lane) {
#if defined(__SSE2__)
    return (uint16_t)_mm_movemask_epi8((__m128i)lane);
#else
    /* The product moves the top bit of byte i to bit 56 + i:
     * 0x8080 * 0x0002040810204081 has 0x03 in its top byte. */
    const uint64_t tops = 0x8080808080808080, gather = 0x0002040810204081;
    uint64_t halves[2];
    memcpy(halves, &lane, sizeof halves);
    return (halves[0] & tops) * gather >> 56 | (halves[1] & tops) * gather >> 56 << 8;
#endif
}

/* The bytes from 0x80 up. */
MUX_SIMD_INLINE uint64_t mux_block_high(mux_block block) {
    return mux_lane_mask(block.a) | mux_lane_mask(block.b) << 16 | mux_lane_mask(block.c) << 32 |
           mux_lane_mask(block.d) << 48;
}

MUX_SIMD_INLINE uint64_t mux_block_equal(mux_block block, unsigned char byte) {
    return mux_block_high((mux_block){(mux_lane)(block.a == byte), (mux_lane)(block.b == byte),
                                      (mux_lane)(block.c == byte), (mux_lane)(block.d == byte)});
}

/* Compares bytes as unsigned. */
MUX_SIMD_INLINE uint64_t mux_block_at_least(mux_block block, unsigned char byte) {
    return mux_block_high((mux_block){(mux_lane)(block.a >= byte), (mux_lane)(block.b >= byte),
                                      (mux_lane)(block.c >= byte), (mux_lane)(block.d >= byte)});
}

/* Sets `bits` in every byte, so that one comparison finds bytes that differ only there. */
MUX_SIMD_INLINE mux_block mux_block_or(mux_block block, unsigned char bits) {
    return (mux_block){block.a | bits, block.b | bits, block.c | bits, block.d | bits};
}
