/* What the portable kernels call in place of three instructions. */
#include "runtime/eval/run.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#define EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (value))

#if defined(__SSE2__)
static uint64_t match(const uint8_t *codes, uint64_t code) {
    __m128i wanted = _mm_set1_epi8((char)code);
    uint64_t found = 0;
    for (unsigned at = 0; at < 64; at += 16) {
        __m128i equal = _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)(codes + at)), wanted);
        found |= (uint64_t)_mm_movemask_epi8(equal) << at;
    }
    return found;
}
#else
/* Adding 0x7F to a byte's low bits sets its top bit unless they are 0; the product then gathers the
 * eight top bits, since bit 8i+7 times bit 49-7i lands on bit 56+i. */
static uint64_t match(const uint8_t *codes, uint64_t code) {
    uint64_t found = 0;
    for (unsigned at = 0; at < 64; at += 8) {
        uint64_t bytes;
        memcpy(&bytes, codes + at, sizeof bytes);
        bytes ^= EACH_BYTE(code);
        uint64_t equal = ~(((bytes & EACH_BYTE(0x7F)) + EACH_BYTE(0x7F)) | bytes) & EACH_BYTE(0x80);
        found |= (equal * UINT64_C(0x0002040810204081) >> 56) << at;
    }
    return found;
}
#endif

/* In each byte, the number of the mask's bits in the bytes before it. */
static uint64_t bits_before_each_byte(uint64_t mask) {
    mask -= mask >> 1 & EACH_BYTE(0x55);
    mask = (mask & EACH_BYTE(0x33)) + (mask >> 2 & EACH_BYTE(0x33));
    return ((mask + (mask >> 4)) & EACH_BYTE(0x0F)) * EACH_BYTE(1) << 8;
}

/* For packing each byte by itself: the bits that move down by 1, then by 2, then by 4. A bit must
 * move by the number of holes below it, and a running parity gives that number digit by digit. */
static void plan_moves(uint64_t mask, uint64_t moves[3]) {
    uint64_t holes = ~mask << 1 & EACH_BYTE(0xFE);
    for (unsigned round = 0; round < 3; round++) {
        uint64_t odd = holes ^ (holes << 1 & EACH_BYTE(0xFE));
        odd ^= odd << 2 & EACH_BYTE(0xFC);
        odd ^= odd << 4 & EACH_BYTE(0xF0);
        moves[round] = odd & mask;
        mask = (mask ^ moves[round]) | moves[round] >> (1U << round);
        holes &= ~odd;
    }
}

static uint64_t extract(uint64_t bits, uint64_t mask) {
    bits &= mask;
    if (!bits || mask == UINT64_MAX)
        return bits;
    uint64_t moves[3], before = bits_before_each_byte(mask), packed = 0;
    plan_moves(mask, moves);
    for (unsigned round = 0; round < 3; round++)
        bits = (bits & ~moves[round]) | (bits & moves[round]) >> (1U << round);
    for (unsigned at = 0; at < 64; at += 8)
        packed |= (bits >> at & 0xFF) << (before >> at & 63);
    return packed;
}

static uint64_t deposit(uint64_t bits, uint64_t mask) {
    if (!bits || bits == UINT64_MAX || mask == UINT64_MAX)
        return bits & mask;
    uint64_t moves[3], before = bits_before_each_byte(mask), spread = 0;
    plan_moves(mask, moves);
    for (unsigned at = 0; at < 64; at += 8)
        spread |= (bits >> (before >> at & 63) & 0xFF) << at;
    for (unsigned round = 3; round--;)
        spread = (spread & ~moves[round]) | (spread << (1U << round) & moves[round]);
    return spread & mask;
}

mux_frame mux_frame_of(const mux_levels *levels) {
    return (mux_frame){
        levels->inner,      levels->first, levels->last, levels->group, levels->child_group,
        levels->child_word, match,         extract,      deposit};
}
