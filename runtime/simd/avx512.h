/* Blocks of 64 bytes with AVX-512; portable.h describes each name. For x86-64 only. */
#pragma once

#include <immintrin.h>

#include "runtime/support/isa.h"

#define MUX_SIMD __attribute__((target(MUX_TARGET_AVX512)))
#define MUX_SIMD_INLINE static inline __attribute__((always_inline)) MUX_SIMD

typedef __m512i mux_block;

MUX_SIMD_INLINE mux_block mux_block_load(const char *bytes) {
    return _mm512_loadu_si512(bytes);
}

MUX_SIMD_INLINE uint64_t mux_block_high(mux_block block) {
    return _mm512_movepi8_mask(block);
}

MUX_SIMD_INLINE uint64_t mux_block_equal(mux_block block, unsigned char byte) {
    return _mm512_cmpeq_epi8_mask(block, _mm512_set1_epi8((char)byte));
}

MUX_SIMD_INLINE uint64_t mux_block_at_least(mux_block block, unsigned char byte) {
    return _mm512_cmpge_epu8_mask(block, _mm512_set1_epi8((char)byte));
}

MUX_SIMD_INLINE mux_block mux_block_or(mux_block block, unsigned char bits) {
    return _mm512_or_si512(block, _mm512_set1_epi8((char)bits));
}
