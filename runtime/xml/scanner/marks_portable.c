#include "runtime/simd/portable.h"

MUX_SIMD_INLINE mux_lane lane_among(mux_lane lane, const char three[3]) {
    const unsigned char *bytes = (const unsigned char *)three;
    return (mux_lane)((lane == bytes[0]) | (lane == bytes[1]) | (lane == bytes[2]));
}

MUX_SIMD_INLINE uint64_t among(mux_block block, const char three[3]) {
    return mux_block_high((mux_block){lane_among(block.a, three), lane_among(block.b, three),
                                      lane_among(block.c, three), lane_among(block.d, three)});
}

/* Writes four at a time whatever the count, since a mispredicted branch costs more. */
MUX_SIMD_INLINE uint16_t *list_bits(uint64_t bits, uint32_t base, uint16_t *out) {
    do {
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++, bits &= bits - 1) {
            *out = (uint16_t)(base + (uint32_t)__builtin_ctzll(bits | UINT64_C(1) << 63));
            out += bits != 0;
        }
    } while (bits);
    return out;
}

#define MUX_FIND_MARKS mux_xml_marks_portable
#include "runtime/xml/scanner/marks_kernel.h"
