/* Follows the brackets among 64 tokens: notes the depth after each token, and finds the kind of
 * container that it is in. grammar_generic.h checks whether the brackets match. */
#pragma once

#include "runtime/json/blocks_generic.h"

/* A bit for each token. A closing bracket counts as inside the container that it closes. */
typedef struct surroundings {
    uint64_t in_object, at_top;
} surroundings;

/* The tokens from each of `starts` up to the next bracket. A sum carries the bit along: with a
 * bracket at 00010, 01000 + 11101 is 10011, which differs from 11101 in 01110. */
MUX_SIMD_INLINE uint64_t up_to_bracket(uint64_t starts, uint64_t brackets) {
    return (starts + ~brackets) ^ ~brackets;
}

/* Stops at a bracket that closes the container around the text. */
MUX_SIMD_INLINE surroundings follow_each_bracket(mux_json_tokens *tokens, size_t first,
                                                 uint64_t brackets) {
    char after[64] = {0}; /* the innermost open bracket after each bracket */
    char *open = tokens->open.data;
    size_t depth = tokens->depth;
    uint64_t was_in_object = open[depth] == '{', was_at_top = !depth;
    memset(tokens->depths + first, MUX_JSON_DEEP, 64);
    for (uint64_t left = brackets; left; left &= left - 1) {
        size_t place = (size_t)__builtin_ctzll(left);
        char bracket = open[depth + 1] = tokens->kinds[first + place];
        size_t rise = bracket & 2; /* the bit tells '[' and '{' from ']' and '}' */
        if (__builtin_expect(!(depth | rise), 0))
            break;
        depth += rise - 1;
        after[place] = open[depth];
        tokens->depths[first + place] = (uint8_t)(depth < MUX_JSON_DEEP ? depth : MUX_JSON_DEEP);
    }
    tokens->depth = depth;
    mux_block block = mux_block_load(after);
    return (surroundings){
        up_to_bracket(mux_block_equal(block, '{') << 1 | was_in_object, brackets),
        up_to_bracket((mux_block_equal(block, 0) & brackets) << 1 | was_at_top, brackets)};
}

#ifdef MUX_SIMD_VBMI2
/* Where the tokens stay within eight levels, the stack fits into a byte, with a bit for each level
 * that is an object. A curly bracket adds its level's bit or takes it away, so two running sums
 * give the depth and the stack at every token:
 *
 *     tokens   {  [  {  }  ]  }
 *     depth    1  2  3  2  1  0
 *     stack    1  1  5  1  1  0 */
MUX_SIMD_INLINE surroundings find_surroundings(mux_json_tokens *tokens, size_t first,
                                               uint64_t opens, uint64_t closes, uint64_t curly) {
    const mux_block one = _mm512_set1_epi8(1), zero = _mm512_setzero_si512();
    const mux_block level_bits =
        _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0));
    size_t depth = tokens->depth, base = depth > 4 ? depth - 4 : 0, level = depth - base;
    mux_block steps = _mm512_mask_mov_epi8(_mm512_movm_epi8(closes), opens, one);
    mux_block after = _mm512_add_epi8(mux_block_running_sum(steps), _mm512_set1_epi8((char)level));
    uint64_t outside = mux_block_at_least(after, 9) | (base ? mux_block_equal(after, 0) : 0);
    if (__builtin_expect(outside || base + 8 >= MUX_JSON_DEEP, 0))
        return follow_each_bracket(tokens, first, opens | closes);
    _mm512_storeu_si512(tokens->depths + first,
                        _mm512_add_epi8(after, _mm512_set1_epi8((char)base)));
    tokens->depth = depth + count(opens) - count(closes);

    __m128i *window = (void *)(tokens->open.data + base + 1);
    uint64_t objects =
        _mm_cmpeq_epi8_mask(_mm_loadl_epi64(window), _mm_set1_epi8('{')) & first_bits(level);
    mux_block before = _mm512_sub_epi8(after, steps),
              own_bit = _mm512_shuffle_epi8(level_bits, before);
    mux_block changes = _mm512_mask_sub_epi8(
        _mm512_maskz_shuffle_epi8(opens & curly, level_bits, after), closes & curly, zero, own_bit);
    mux_block stacks =
        _mm512_add_epi8(mux_block_running_sum(changes), _mm512_set1_epi8((char)objects));
    __mmask16 last = (__mmask16)_mm_extract_epi8(_mm512_extracti32x4_epi32(stacks, 3), 15);
    _mm_storel_epi64(window, _mm_mask_blend_epi8(last, _mm_set1_epi8('['), _mm_set1_epi8('{')));
    return (surroundings){_mm512_test_epi8_mask(_mm512_sub_epi8(stacks, changes), own_bit),
                          mux_block_equal(before, 0)};
}
#else
MUX_SIMD_INLINE surroundings find_surroundings(mux_json_tokens *tokens, size_t first,
                                               uint64_t opens, uint64_t closes, uint64_t curly) {
    (void)curly;
    return follow_each_bracket(tokens, first, opens | closes);
}
#endif
