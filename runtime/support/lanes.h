/* Sixteen bytes at a time, in the operations that SSE2 and NEON share. A comparison gives all ones
 * in each lane where it holds. */
#pragma once

#include <stdint.h>
#include <string.h>

enum {
    MUX_LANES = 16
};

typedef unsigned char mux_lanes __attribute__((vector_size(MUX_LANES)));

static inline mux_lanes mux_lanes_at(const char *bytes) {
    mux_lanes lanes;
    memcpy(&lanes, bytes, sizeof lanes);
    return lanes;
}

/* The first lane where a comparison was true, or MUX_LANES. */
static inline size_t mux_first_lane(mux_lanes held) {
#if defined(__x86_64__)
    typedef char signed_lanes __attribute__((vector_size(MUX_LANES)));
    return (size_t)__builtin_ctz((unsigned)__builtin_ia32_pmovmskb128((signed_lanes)held) |
                                 1U << MUX_LANES);
#else
    uint64_t halves[2];
    memcpy(halves, &held, sizeof halves);
    if (halves[0])
        return (size_t)__builtin_ctzll(halves[0]) / 8;
    return halves[1] ? 8 + (size_t)__builtin_ctzll(halves[1]) / 8 : MUX_LANES;
#endif
}
