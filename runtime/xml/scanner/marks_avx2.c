#include "runtime/xml/scanner/marks.h"

#if defined(__x86_64__)
#include "runtime/simd/avx2.h"

MUX_SIMD_INLINE uint64_t among(mux_block block, const char three[3]) {
    const __m256i table = _mm256_broadcastsi128_si256(_mm_setr_epi8(MUX_BY_LOW_NIBBLE(three)));
    return mux_block_high(
        (mux_block){_mm256_cmpeq_epi8(_mm256_shuffle_epi8(table, block.a), block.a),
                    _mm256_cmpeq_epi8(_mm256_shuffle_epi8(table, block.b), block.b)});
}

/* Writes six at a time whatever the count, since a mispredicted branch costs more. */
MUX_SIMD_INLINE uint16_t *list_bits(uint64_t bits, uint32_t base, uint16_t *out) {
    uint16_t *end = out + __builtin_popcountll(bits);
    do {
#pragma GCC unroll 6
        for (int i = 0; i < 6; i++, bits = _blsr_u64(bits))
            *(volatile uint16_t *)out++ = (uint16_t)(base + _tzcnt_u64(bits)); /* not vectorised */
    } while (bits);
    return end;
}

#define MUX_FIND_MARKS mux_xml_marks_avx2
#include "runtime/xml/scanner/marks_kernel.h"
#endif
