#include "runtime/xml/scanner/marks.h"

#if defined(__x86_64__)
#include "runtime/simd/avx512.h"

#undef MUX_SIMD
#define MUX_SIMD __attribute__((target(MUX_TARGET_AVX512 ",avx512vbmi2")))

MUX_SIMD_INLINE uint64_t among(mux_block block, const char three[3]) {
    const __m512i table = _mm512_broadcast_i32x4(_mm_setr_epi8(MUX_BY_LOW_NIBBLE(three)));
    return _mm512_cmpeq_epi8_mask(_mm512_shuffle_epi8(table, block), block);
}

MUX_SIMD_INLINE uint16_t *list_bits(uint64_t bits, uint32_t base, uint16_t *out) {
    const __m512i places = _mm512_set_epi64(
        0x3F3E3D3C3B3A3938, 0x3736353433323130, 0x2F2E2D2C2B2A2928, 0x2726252423222120,
        0x1F1E1D1C1B1A1918, 0x1716151413121110, 0x0F0E0D0C0B0A0908, 0x0706050403020100);
    __m512i listed = _mm512_maskz_compress_epi8(bits, places),
            first = _mm512_set1_epi16((short)base);
    _mm512_storeu_si512(
        out, _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_castsi512_si256(listed)), first));
    if (__builtin_popcountll(bits) > 32)
        _mm512_storeu_si512(
            out + 32,
            _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(listed, 1)), first));
    return out + __builtin_popcountll(bits);
}

#define MUX_FIND_MARKS mux_xml_marks_avx512
#include "runtime/xml/scanner/marks_kernel.h"
#endif
