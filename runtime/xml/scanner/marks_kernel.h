/* The algorithm of marks.h. A variant first includes its block primitives, and defines
 *   MUX_FIND_MARKS               the name of the function
 *   among(block, three)          the mask of the bytes that are one of three
 *   list_bits(bits, base, out)   writes base + i for each bit i, and maybe junk; returns the end */
#pragma once

#include "runtime/simd/masks.h"
#include "runtime/xml/scanner/marks.h"

/* U+FFFE and U+FFFF are EF BF BE and EF BF BF. */
MUX_SIMD_INLINE bool has_noncharacter(mux_block block, mux_str chunk, size_t base) {
    uint64_t leads =
        mux_block_equal(block, 0xEF) & (mux_block_equal(block, 0xBF) >> 1 | UINT64_C(1) << 63);
    for (; leads; leads &= leads - 1) {
        size_t at = base + (size_t)__builtin_ctzll(leads);
        const unsigned char *bytes = (const unsigned char *)chunk.data + at;
        if (at + 2 < chunk.size && bytes[1] == 0xBF && bytes[2] >= 0xBE)
            return true;
    }
    return false;
}

/* `blocks` has the offset of each block that is not all ASCII. */
MUX_SIMD_INLINE bool is_legal_utf8(mux_str chunk, const uint32_t *blocks, size_t count) {
    mux_utf8_carry carry = {0};
    uint64_t faults = 0;
    for (size_t i = 0, expected = 0; i < count; expected = blocks[i++] + 64) {
        mux_block block =
            mux_block_load_padded(chunk.data + blocks[i], chunk.size - blocks[i], ' ');
        faults |= (uint64_t)(blocks[i] != expected) * carry.continuations;
        faults |= mux_utf8_faults(block, &carry) | has_noncharacter(block, chunk, blocks[i]);
    }
    return !(faults | carry.continuations);
}

typedef struct pass {
    uint16_t *marks;
    uint32_t *wide_blocks;
    uint64_t legal;
} pass;

MUX_SIMD_INLINE void look_at(mux_block block, uint32_t base, pass *found) {
    found->legal &= mux_block_at_least(block, ' ') | among(block, "\t\n\r");
    *found->wide_blocks = base;
    found->wide_blocks += mux_block_high(block) != 0;
    found->marks = list_bits(among(block, "<&]"), base, found->marks);
}

MUX_SIMD bool MUX_FIND_MARKS(mux_str chunk, mux_xml_marks *marks) {
    uint32_t wide_blocks[MUX_XML_CHUNK / 64 + 1], base = 0;
    pass found = {marks->offsets, wide_blocks, UINT64_MAX};
    for (; base < chunk.size / 64 * 64; base += 64)
        look_at(mux_block_load(chunk.data + base), base, &found);
    if (base < chunk.size)
        look_at(mux_block_load_padded(chunk.data + base, chunk.size - base, ' '), base, &found);
    marks->count = (uint32_t)(found.marks - marks->offsets);
    return found.legal == UINT64_MAX &&
           is_legal_utf8(chunk, wide_blocks, (size_t)(found.wide_blocks - wide_blocks));
}
