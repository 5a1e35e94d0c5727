/* AVX-512 as Ice Lake and Zen 4 have it, which can move single bytes about. Check the CPU for
 * avx512vbmi, avx512vbmi2 and pclmul first. */
#pragma once

#include "runtime/simd/avx512.h"

#define MUX_SIMD_VBMI2
#undef MUX_SIMD
#define MUX_SIMD __attribute__((target(MUX_TARGET_AVX512 ",avx512vbmi,avx512vbmi2,pclmul")))

/* Which bytes are in a set, whose table has each member at the place of its low six bits, and
 * elsewhere a byte that does not belong there. */
MUX_SIMD_INLINE uint64_t mux_block_among(mux_block block, const char table[64]) {
    return _mm512_cmpeq_epi8_mask(block, _mm512_permutexvar_epi8(block, mux_block_load(table)));
}

/* The chosen bytes, moved to the front. Merging spares some CPUs a false dependency that zeroing
 * has. */
MUX_SIMD_INLINE mux_block mux_block_compress(mux_block block, uint64_t chosen) {
    return _mm512_mask_compress_epi8(block, chosen, block);
}
