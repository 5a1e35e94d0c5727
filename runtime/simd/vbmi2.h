/* AVX-512 as Ice Lake and Zen 4 have it, which can move single bytes about. Check the CPU for
 * avx512vbmi, avx512vbmi2 and pclmul first. */
#pragma once

#include "runtime/simd/avx512.h"

#define MUX_SIMD_VBMI2
#undef MUX_SIMD
#define MUX_SIMD __attribute__((target(MUX_TARGET_AVX512 ",avx512vbmi,avx512vbmi2,pclmul")))

/* Which bytes are in a set. table[i] is the member whose low six bits are i, or else any byte whose
 * low six bits are not i. So '<' (0x3C) matches table[60], and '|' (0x7C) does not. */
MUX_SIMD_INLINE uint64_t mux_block_among(mux_block block, const char table[64]) {
    return _mm512_cmpeq_epi8_mask(block, _mm512_permutexvar_epi8(block, mux_block_load(table)));
}

/* The chosen bytes, moved to the front. The zeroing form has a false dependency on some CPUs, so
 * this uses the merging one. */
MUX_SIMD_INLINE mux_block mux_block_compress(mux_block block, uint64_t chosen) {
    return _mm512_mask_compress_epi8(block, chosen, block);
}

/* The numbers 0 to 63. */
MUX_SIMD_INLINE mux_block mux_block_counting(void) {
    return _mm512_setr_epi64(0x0706050403020100, 0x0F0E0D0C0B0A0908, 0x1716151413121110,
                             0x1F1E1D1C1B1A1918, 0x2726252423222120, 0x2F2E2D2C2B2A2928,
                             0x3736353433323130, 0x3F3E3D3C3B3A3938);
}

/* Prefix sums of the bytes: 1 0 2 1 becomes 1 1 3 4. They are made within each 8 bytes by shifts.
 * Then, in each 16, 32 and 64, the last byte of the lower half is added to the upper half. */
MUX_SIMD_INLINE mux_block mux_block_running_sum(mux_block block) {
    const int64_t all = 0x0101010101010101;
    block = _mm512_add_epi8(block, _mm512_slli_epi64(block, 8));
    block = _mm512_add_epi8(block, _mm512_slli_epi64(block, 16));
    block = _mm512_add_epi8(block, _mm512_slli_epi64(block, 32));
    const mux_block of_16 = _mm512_setr_epi64(-1, 7 * all, -1, 7 * all, -1, 7 * all, -1, 7 * all);
    const mux_block of_32 = _mm512_setr_epi64(0, 0, 15 * all, 15 * all, 0, 0, 47 * all, 47 * all);
    block = _mm512_add_epi8(block, _mm512_shuffle_epi8(block, of_16));
    block = _mm512_add_epi8(block, _mm512_maskz_permutexvar_epi8(0xFFFF0000FFFF0000, of_32, block));
    return _mm512_add_epi8(
        block, _mm512_maskz_permutexvar_epi8(0xFFFFFFFF00000000, _mm512_set1_epi8(31), block));
}
