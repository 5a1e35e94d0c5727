/* Blocks of 64 bytes with AVX2; portable.h describes each name. For x86-64 only. */
#pragma once

#include <immintrin.h>

#include "runtime/support/isa.h"

#define MUX_SIMD __attribute__((target(MUX_TARGET_AVX2)))
#define MUX_SIMD_INLINE static inline __attribute__((always_inline)) MUX_SIMD

typedef struct mux_block {
    __m256i a, b;
} mux_block;

MUX_SIMD_INLINE mux_block mux_block_load(const char *bytes) {
    return (mux_block){_mm256_loadu_si256((const void *)bytes),
                       _mm256_loadu_si256((const void *)(bytes + 32))};
}

MUX_SIMD_INLINE uint64_t mux_block_high(mux_block block) {
    return (uint32_t)_mm256_movemask_epi8(block.a) |
           (uint64_t)(uint32_t)_mm256_movemask_epi8(block.b) << 32;
}

MUX_SIMD_INLINE uint64_t mux_block_equal(mux_block block, unsigned char byte) {
    __m256i all = _mm256_set1_epi8((char)byte);
    return mux_block_high(
        (mux_block){_mm256_cmpeq_epi8(block.a, all), _mm256_cmpeq_epi8(block.b, all)});
}

MUX_SIMD_INLINE uint64_t mux_block_at_least(mux_block block, unsigned char byte) {
    __m256i all = _mm256_set1_epi8((char)byte);
    return mux_block_high((mux_block){_mm256_cmpeq_epi8(_mm256_min_epu8(block.a, all), all),
                                      _mm256_cmpeq_epi8(_mm256_min_epu8(block.b, all), all)});
}

MUX_SIMD_INLINE mux_block mux_block_or(mux_block block, unsigned char bits) {
    __m256i all = _mm256_set1_epi8((char)bits);
    return (mux_block){_mm256_or_si256(block.a, all), _mm256_or_si256(block.b, all)};
}
