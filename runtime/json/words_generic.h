/* Checks the numbers, true, false and null of a chunk. */
#pragma once

#include "runtime/json/blocks_generic.h"
#include "runtime/json/lexical.h"

MUX_SIMD_INLINE uint64_t find_digits(mux_block block) {
    return mux_block_at_least(block, '0') & ~mux_block_at_least(block, '9' + 1);
}

/* Which of the tokens with these first bytes are words. */
MUX_SIMD_INLINE uint64_t find_word_tokens(mux_block kinds) {
    return ~(find_punctuation(kinds) | find_blanks(kinds) | mux_block_equal(kinds, '"'));
}

/* Drops the first bad word from the token `from` on, and all after it. */
MUX_SIMD_INLINE void check_each_word(mux_json_tokens *tokens, size_t from) {
    for (; from < tokens->count; from += 64) {
        uint64_t words = find_word_tokens(mux_block_load(tokens->kinds + from)) &
                         first_bits(tokens->count - from);
        for (; words; words &= words - 1) {
            size_t token = from + (size_t)__builtin_ctzll(words);
            if (!mux_json_word_end(tokens->chunk + tokens->offsets[token], tokens->end,
                                   tokens->form.is_guessed)) {
                tokens->count = token;
                tokens->has_fault = true;
                return;
            }
        }
    }
}

/* Moves each bit past the digits at it, and notes a fault where there are none. The sum carries it:
 * with the digits of "12.5", 1000 + 1101 is 0011, and outside the digits 0010. */
MUX_SIMD_INLINE uint64_t pass_digits(uint64_t starts, uint64_t digits, uint64_t *faults) {
    *faults |= starts & ~digits;
    return (starts + digits) & ~digits;
}

MUX_SIMD_INLINE uint64_t pass_optional(uint64_t starts, uint64_t bytes) {
    return (starts & ~bytes) | (starts & bytes) << 1;
}

MUX_SIMD_INLINE uint64_t find_spelling(mux_block block, const char *spelling, size_t size) {
    uint64_t found = UINT64_MAX;
#pragma GCC unroll 6
    for (size_t i = 0; i < size; i++)
        found &= mux_block_equal(block, (unsigned char)spelling[i]) >> i;
    return found;
}

/* Runs the grammar on all the words that begin at `starts` at once. Each ends at a space. */
MUX_SIMD_INLINE bool are_good_words(mux_block block, uint64_t starts) {
    uint64_t digits = find_digits(block), minus = mux_block_equal(block, '-');
    uint64_t points = mux_block_equal(block, '.');
    uint64_t exponents = mux_block_equal(mux_block_or(block, 'e' ^ 'E'), 'e');
    uint64_t at = starts & ~(find_spelling(block, "true ", 5) | find_spelling(block, "false ", 6) |
                             find_spelling(block, "null ", 5));
    at = pass_optional(at, minus);
    uint64_t faults = (at & mux_block_equal(block, '0')) << 1 & digits;
    at = pass_digits(at, digits, &faults);
    at = (at & ~points) | pass_digits((at & points) << 1, digits, &faults);
    uint64_t powers = pass_optional((at & exponents) << 1, minus | mux_block_equal(block, '+'));
    at = (at & ~exponents) | pass_digits(powers, digits, &faults);
    return !(faults | (at & ~mux_block_equal(block, ' ')));
}

/* Whether the words from `at` to `end`, each with a space after it, are surely good. A last one
 * without a space is not looked at. */
MUX_SIMD_INLINE bool are_all_good_words(const char *at, const char *end) {
    while (at < end) {
        mux_block block = mux_block_load(at);
        uint64_t spaces = mux_block_equal(block, ' ') & first_bits((size_t)(end - at));
        if (!spaces)
            return end - at < 64;
        size_t size = last_bit(spaces) + 1;
        if (!are_good_words(block, (spaces << 1 | 1) & first_bits(size)))
            return false;
        at += size;
    }
    return true;
}
