/* Classifies the bytes of a 64-byte block. Include one of runtime/simd's variants first. */
#pragma once

#include "runtime/json/kernels.h"
#include "runtime/simd/masks.h"

/* The hardware prefetcher stops at the end of each page. */
enum {
    PREFETCH_DISTANCE = 4096
};

MUX_SIMD_INLINE uint64_t count(uint64_t bits) {
    return (uint64_t)__builtin_popcountll(bits);
}

MUX_SIMD_INLINE uint64_t lowest(uint64_t bits) {
    return bits & -bits;
}

MUX_SIMD_INLINE unsigned last_bit(uint64_t bits) {
    return 63 - (unsigned)__builtin_clzll(bits);
}

/* The lowest `size` bits, or all. */
MUX_SIMD_INLINE uint64_t first_bits(size_t size) {
    return size < 64 ? (UINT64_C(1) << size) - 1 : UINT64_MAX;
}

/* Brackets of both kinds, given the curly one. */
MUX_SIMD_INLINE uint64_t find_brackets(mux_block block, unsigned char curly) {
    return mux_block_equal(mux_block_or(block, '[' ^ '{'), curly);
}

typedef struct strings {
    uint64_t escaped; /* after a backslash that is not itself escaped */
    uint64_t quotes;  /* not escaped */
    uint64_t inside;  /* from the opening quote to just before the closing one */
} strings;

MUX_SIMD_INLINE uint64_t find_escaped(uint64_t backslashes, mux_json_carry *carry) {
    /* Adding the first bit of a run carries it to just past the run, which is escaped if the run is
     * odd: a run at bits 2 to 4 starts on an even bit and lands on the odd bit 5. */
    const uint64_t even = 0x5555555555555555;
    uint64_t first = carry->escaped, runs = backslashes & ~first, from_odd;
    if (__builtin_expect(!(backslashes | first), 1))
        return 0;
    uint64_t starts = runs & ~(runs << 1), from_even = runs + (starts & even);
    carry->escaped = __builtin_add_overflow(runs, starts & ~even, &from_odd);
    return first | (((from_even & ~even) | (from_odd & even)) & ~runs);
}

MUX_SIMD_INLINE strings find_strings(mux_block block, mux_json_carry *carry) {
    strings found;
    found.escaped = find_escaped(mux_block_equal(block, '\\'), carry);
    found.quotes = mux_block_equal(block, '"') & ~found.escaped;
    found.inside = mux_prefix_parity(found.quotes) ^ carry->in_string;
    carry->in_string = -(found.inside >> 63);
    return found;
}

#ifdef MUX_SIMD_VBMI2
MUX_SIMD_INLINE uint64_t find_punctuation(mux_block block) {
    static const char table[64] = {[0] = 1,          [','] = ',',      [':'] = ':',
                                   ['[' & 63] = '[', [']' & 63] = ']', ['{' & 63] = '{',
                                   ['}' & 63] = '}'};
    return mux_block_among(block, table);
}

MUX_SIMD_INLINE uint64_t find_blanks(mux_block block) {
    static const char table[64] = {
        [0] = 1, [' '] = ' ', ['\t'] = '\t', ['\n'] = '\n', ['\r'] = '\r'};
    return mux_block_among(block, table);
}
#else
MUX_SIMD_INLINE uint64_t find_punctuation(mux_block block) {
    return find_brackets(block, '{') | find_brackets(block, '}') | mux_block_equal(block, ',') |
           mux_block_equal(block, ':');
}

MUX_SIMD_INLINE uint64_t find_blanks(mux_block block) {
    return mux_block_equal(block, ' ') | mux_block_equal(block, '\n') |
           mux_block_equal(block, '\r') | mux_block_equal(block, '\t');
}
#endif
