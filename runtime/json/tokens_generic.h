/* The kernel that lists and checks a chunk's tokens, in three passes: over the bytes for strings
 * and tokens, over the words, and over the tokens for their order. */
#pragma once

#include "runtime/json/grammar_generic.h"

/* A bad escape shows at its letter, or at the first byte that is no hexadecimal digit. */
MUX_SIMD_INLINE uint64_t find_bad_escapes(mux_block block, uint64_t escaped, uint64_t *hex_due) {
    uint64_t others = escaped & ~(mux_block_equal(block, '"') | mux_block_equal(block, 'n') |
                                  mux_block_equal(block, '\\') | mux_block_equal(block, '/'));
    if (!(others | *hex_due))
        return 0;
    uint64_t units = others & mux_block_equal(block, 'u');
    uint64_t due = *hex_due | units << 1 | units << 2 | units << 3 | units << 4;
    *hex_due = units >> 63 | units >> 62 | units >> 61 | units >> 60;
    mux_block lower = mux_block_or(block, 'a' ^ 'A');
    uint64_t letters = mux_block_at_least(lower, 'a') & ~mux_block_at_least(lower, 'g');
    others &= ~(units | mux_block_equal(block, 't') | mux_block_equal(block, 'r') |
                mux_block_equal(block, 'b') | mux_block_equal(block, 'f'));
    return others | (due & ~(letters | find_digits(block)));
}

/* Where the first pass stands. */
typedef struct lister {
    mux_json_carry carry;
    mux_utf8_carry utf8;
    uint64_t hex_due;
    size_t count;
    char *words_end;
} lister;

#ifdef MUX_SIMD_VBMI2
MUX_SIMD_INLINE void put_offsets(uint16_t *out, __m256i places, size_t offset) {
    _mm512_storeu_si512(
        out, _mm512_add_epi16(_mm512_cvtepu8_epi16(places), _mm512_set1_epi16((short)offset)));
}

MUX_SIMD_INLINE void put_tokens(mux_json_tokens *tokens, size_t first, mux_block block,
                                size_t offset, uint64_t starts) {
    const mux_block counting = _mm512_setr_epi64(
        0x0706050403020100, 0x0F0E0D0C0B0A0908, 0x1716151413121110, 0x1F1E1D1C1B1A1918,
        0x2726252423222120, 0x2F2E2D2C2B2A2928, 0x3736353433323130, 0x3F3E3D3C3B3A3938);
    mux_block places = mux_block_compress(counting, starts);
    _mm512_storeu_si512(tokens->kinds + first, mux_block_compress(block, starts));
    put_offsets(tokens->offsets + first, _mm512_castsi512_si256(places), offset);
    if (count(starts) > 32)
        put_offsets(tokens->offsets + first + 32, _mm512_extracti64x4_epi64(places, 1), offset);
}

MUX_SIMD_INLINE char *put_words(char *out, mux_block block, uint64_t words, uint64_t after_words) {
    mux_block spaced = _mm512_mask_blend_epi8(words, _mm512_set1_epi8(' '), block);
    _mm512_storeu_si512(out, mux_block_compress(spaced, words | after_words));
    return out + count(words | after_words);
}

/* Words are a small part of most texts, so they are checked in a copy that has nothing else. A word
 * that crosses the edge of a chunk is left to the check one by one. */
MUX_SIMD_INLINE void check_words(mux_json_tokens *tokens, const char *end, bool starts_in_word) {
    const char *at = tokens->words;
    while (starts_in_word && at < end && *at++ != ' ')
        ;
    if (!are_all_good_words(at, end))
        check_each_word(tokens, MUX_JSON_FIRST_TOKEN);
    else if (tokens->carry.in_word && tokens->count > MUX_JSON_FIRST_TOKEN)
        check_each_word(tokens, tokens->count - 1);
}
#else
/* Writes four at a time whatever their number, since a branch on it would be mispredicted. */
MUX_SIMD_INLINE void put_tokens(mux_json_tokens *tokens, size_t first, mux_block block,
                                size_t offset, uint64_t starts) {
    char bytes[65];
    memcpy(bytes, &block, sizeof block);
    for (; starts; first += 4) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++, starts &= starts - 1) {
            size_t place = (size_t)__builtin_ctzll(starts | UINT64_C(1) << 63);
            tokens->kinds[first + i] = bytes[place];
            tokens->offsets[first + i] = (uint16_t)(offset + place);
        }
    }
}

MUX_SIMD_INLINE char *put_words(char *out, mux_block block, uint64_t words, uint64_t after_words) {
    (void)block, (void)words, (void)after_words;
    return out;
}

MUX_SIMD_INLINE void check_words(mux_json_tokens *tokens, const char *end, bool starts_in_word) {
    (void)end, (void)starts_in_word;
    check_each_word(tokens, MUX_JSON_FIRST_TOKEN);
}
#endif

/* Any byte outside strings that is no blank or punctuation is part of a word. False at a fault in a
 * string, and then the tokens stop before it. */
MUX_SIMD_INLINE bool list_block(mux_json_tokens *tokens, lister *at, mux_block block, size_t offset,
                                char line_end) {
    strings text = find_strings(block, &at->carry);
    uint64_t faults =
        mux_utf8_faults(block, &at->utf8) | (text.inside & ~mux_block_at_least(block, ' '));
    if (__builtin_expect((text.escaped | at->hex_due) != 0, 0))
        faults |= find_bad_escapes(block, text.escaped, &at->hex_due);

    uint64_t outside = ~(text.inside | text.quotes), marks = find_punctuation(block);
    uint64_t words = outside & ~(marks | find_blanks(block));
    uint64_t after_words = words << 1 | at->carry.in_word;
    at->carry.in_word = words >> 63;
    if (line_end)
        marks |= mux_block_equal(block, (unsigned char)line_end);
    uint64_t starts = (marks & outside) | (text.quotes & text.inside) | (words & ~after_words);
    put_tokens(tokens, at->count, block, offset, starts);
    at->words_end = put_words(at->words_end, block, words, after_words);
    if (__builtin_expect(faults != 0, 0)) {
        at->count += count(starts & (lowest(faults) - 1));
        at->carry.in_word = 1; /* so that the last token is checked, whatever it is */
        return false;
    }
    at->count += count(starts);
    return true;
}

MUX_SIMD static void list_tokens(mux_json_tokens *tokens) {
    const char *chunk = tokens->chunk;
    const size_t size = (size_t)(tokens->at - chunk);
    const char line_end =
        tokens->form.shape == MUX_JSON_LINES ? mux_json_line_end(tokens->form) : 0;
    lister at = {tokens->carry,
                 {tokens->utf8[0], tokens->utf8[1]},
                 tokens->hex_due,
                 MUX_JSON_FIRST_TOKEN,
                 tokens->words};
    bool starts_in_word = at.carry.in_word, is_good = true;
    size_t offset = 0;
    for (; is_good && offset + 64 <= size; offset += 64) {
        __builtin_prefetch(chunk + offset + PREFETCH_DISTANCE, 0, 3);
        is_good = list_block(tokens, &at, mux_block_load(chunk + offset), offset, line_end);
    }
    if (is_good && offset < size)
        is_good = list_block(tokens, &at, mux_block_load_padded(chunk + offset, size - offset, ' '),
                             offset, line_end);
    tokens->carry = at.carry;
    tokens->utf8[0] = at.utf8.continuations;
    tokens->utf8[1] = at.utf8.second;
    tokens->hex_due = at.hex_due;
    tokens->count = at.count;
    tokens->has_fault = !is_good;
    check_words(tokens, at.words_end, starts_in_word);
}

MUX_SIMD static void tokenise(mux_json_tokens *tokens) {
    list_tokens(tokens);
    for (size_t first = MUX_JSON_FIRST_TOKEN; first < tokens->count; first += 64) {
        size_t left = tokens->count - first;
        if (!check_order(tokens, first, left < 64 ? left : 64)) {
            tokens->has_fault = true;
            return;
        }
    }
}
