/* What the decompressors share. Each reads any number of members in a row. */
#pragma once

#include <limits.h>

#include "runtime/bytes/decoder.h"

extern const mux_decoder mux_gzip_decoder, mux_bzip2_decoder, mux_zstd_decoder, mux_xz_decoder;

bool mux_fail_damaged(mux_error *error, const char *compression, const char *why);

/* Skips the zeros with which tapes and some tools pad a member. If the input ends there, it marks
 * the flow as finished. */
bool mux_another_member_follows(mux_flow *flow);

/* For libraries that count in 32 bits. Not UINT_MAX, near which a sum in ISA-L overflows. */
static inline unsigned mux_clamp_size(size_t size) {
    return size < INT_MAX ? (unsigned)size : INT_MAX;
}
