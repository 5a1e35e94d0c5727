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

/* A bit for each byte of a block. */
typedef struct block_marks {
    uint64_t starts;      /* of tokens */
    uint64_t words;       /* any byte outside strings that is no blank or punctuation */
    uint64_t whole_words; /* with the byte after each */
} block_marks;

#ifdef MUX_SIMD_VBMI2
MUX_SIMD_INLINE void put_offsets(uint16_t *out, __m256i places, size_t offset) {
    _mm512_storeu_si512(
        out, _mm512_add_epi16(_mm512_cvtepu8_epi16(places), _mm512_set1_epi16((short)offset)));
}

MUX_SIMD_INLINE void put_tokens(mux_json_tokens *tokens, size_t first, mux_block block,
                                size_t offset, uint64_t starts) {
    mux_block places = mux_block_compress(mux_block_counting(), starts);
    _mm512_storeu_si512(tokens->kinds + first, mux_block_compress(block, starts));
    put_offsets(tokens->offsets + first, _mm512_castsi512_si256(places), offset);
    if (count(starts) > 32)
        put_offsets(tokens->offsets + first + 32, _mm512_extracti64x4_epi64(places, 1), offset);
}

MUX_SIMD_INLINE char *put_words(char *out, mux_block block, const block_marks *marks) {
    mux_block spaced = _mm512_mask_blend_epi8(marks->words, _mm512_set1_epi8(' '), block);
    _mm512_storeu_si512(out, mux_block_compress(spaced, marks->whole_words));
    return out + count(marks->whole_words);
}

/* Words are a small part of most texts, so they are checked in a copy that has nothing else. A word
 * that crosses the edge of a chunk is left to the check one by one. */
MUX_SIMD_INLINE void check_words(mux_json_tokens *tokens, const char *end, bool starts_in_word) {
    const char *at = tokens->words;
    while (starts_in_word && at < end && *at++ != ' ')
        ;
    if (tokens->has_fault || !are_all_good_words(at, end))
        check_each_word(tokens, MUX_JSON_FIRST_TOKEN);
    else if (tokens->carry.in_word && tokens->count > MUX_JSON_FIRST_TOKEN)
        check_each_word(tokens, tokens->count - 1);
}
#else
/* Writes four at a time whatever their number, since a branch on it would be mispredicted. */
MUX_SIMD_INLINE void put_tokens(mux_json_tokens *tokens, size_t first, mux_block block,
                                size_t offset, uint64_t starts) {
    char bytes[64];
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

MUX_SIMD_INLINE char *put_words(char *out, mux_block block, const block_marks *marks) {
    (void)block, (void)marks;
    return out;
}

MUX_SIMD_INLINE void check_words(mux_json_tokens *tokens, const char *end, bool starts_in_word) {
    (void)end, (void)starts_in_word;
    check_each_word(tokens, MUX_JSON_FIRST_TOKEN);
}
#endif

/* What the first pass finds in a chunk. */
typedef struct chunk_marks {
    block_marks blocks[MUX_JSON_CHUNK / 64];
    size_t size; /* bytes, which stop with the block of a fault */

    /* The blocks that have bytes beyond ASCII, or follow a block that ends with one. Listing them
     * takes no branch, which in prose would often be mispredicted. */
    uint8_t non_ascii[MUX_JSON_CHUNK / 64 + 1];
    size_t non_ascii_count;
} chunk_marks;

/* Drops the tokens from the first of `faults` on. */
MUX_SIMD_INLINE void stop_at_fault(mux_json_tokens *tokens, chunk_marks *marks, size_t block,
                                   uint64_t faults) {
    marks->blocks[block].starts &= lowest(faults) - 1;
    if (marks->size > 64 * (block + 1))
        marks->size = 64 * (block + 1);
    tokens->has_fault = true;
}

/* Returns the faults in strings, but for those of UTF-8. */
MUX_SIMD_INLINE uint64_t mark_block(mux_json_carry *carry, uint64_t *hex_due, mux_block block,
                                    char line_end, block_marks *marks) {
    strings text = find_strings(block, carry);
    uint64_t faults = text.inside & ~mux_block_at_least(block, ' ');
    if (__builtin_expect((text.escaped | *hex_due) != 0, 0))
        faults |= find_bad_escapes(block, text.escaped, hex_due);
    uint64_t covered = text.inside | text.quotes, punctuation = find_punctuation(block);
    uint64_t words = ~(covered | punctuation | find_blanks(block));
    uint64_t after_words = words << 1 | carry->in_word;
    carry->in_word = words >> 63;
    if (line_end)
        punctuation |= mux_block_equal(block, (unsigned char)line_end);
    *marks = (block_marks){(punctuation & ~covered) | (text.quotes & text.inside) |
                               (words & ~after_words),
                           words, words | after_words};
    return faults;
}

MUX_SIMD_INLINE void mark_blocks(mux_json_tokens *tokens, char line_end, chunk_marks *marks) {
    const char *chunk = tokens->chunk;
    const size_t size = marks->size = (size_t)(tokens->at - chunk);
    mux_json_carry carry = tokens->carry;
    uint64_t high = tokens->utf8[0] ? UINT64_MAX : 0;
    size_t non_ascii_count = 0;
    for (size_t number = 0; 64 * number < size; number++) {
        __builtin_prefetch(chunk + 64 * number + PREFETCH_DISTANCE, 0, 3);
        mux_block block = mux_block_load_padded(chunk + 64 * number, size - 64 * number, ' ');
        uint64_t spill = high >> 63;
        high = mux_block_high(block);
        marks->non_ascii[non_ascii_count] = (uint8_t)number;
        non_ascii_count += (high | spill) != 0;
        uint64_t faults =
            mark_block(&carry, &tokens->hex_due, block, line_end, &marks->blocks[number]);
        if (__builtin_expect(faults != 0, 0)) {
            stop_at_fault(tokens, marks, number, faults);
            break;
        }
    }
    tokens->carry = carry;
    marks->non_ascii_count = non_ascii_count;
}

MUX_SIMD_INLINE void check_encoding(mux_json_tokens *tokens, chunk_marks *marks) {
    mux_utf8_carry carry = {tokens->utf8[0], tokens->utf8[1]};
    for (size_t i = 0; i < marks->non_ascii_count; i++) {
        size_t number = marks->non_ascii[i], offset = 64 * number;
        uint64_t faults = mux_utf8_faults(
            mux_block_load_padded(tokens->chunk + offset, marks->size - offset, ' '), &carry);
        if (__builtin_expect(faults != 0, 0)) {
            stop_at_fault(tokens, marks, number, faults);
            break;
        }
    }
    tokens->utf8[0] = carry.continuations;
    tokens->utf8[1] = carry.second;
}

/* Two short loops over the blocks are faster than one, whose long dependency chains would stall. */
MUX_SIMD __attribute__((noinline)) static void list_tokens(mux_json_tokens *tokens) {
    chunk_marks marks;
    bool starts_in_word = tokens->carry.in_word;
    if (tokens->form.shape == MUX_JSON_LINES)
        mark_blocks(tokens, mux_json_line_end(tokens->form), &marks);
    else
        mark_blocks(tokens, 0, &marks);
    check_encoding(tokens, &marks);
    const char *chunk = tokens->chunk;
    size_t next = MUX_JSON_FIRST_TOKEN, offset = 0, size = marks.size;
    char *words_end = tokens->words;
    for (const block_marks *mark = marks.blocks; offset < size; offset += 64, mark++) {
        mux_block block = mux_block_load_padded(chunk + offset, size - offset, ' ');
        put_tokens(tokens, next, block, offset, mark->starts);
        words_end = put_words(words_end, block, mark);
        next += count(mark->starts);
    }
    tokens->count = next;
    check_words(tokens, words_end, starts_in_word);
}

MUX_SIMD static void tokenise(mux_json_tokens *tokens) {
    list_tokens(tokens);
    mux_json_context context = tokens->context;
    size_t first = MUX_JSON_FIRST_TOKEN, count = tokens->count;
    bool is_good = true;
    for (; is_good && first + 64 <= count; first += 64)
        is_good = check_order(tokens, &context, first, 64);
    if (is_good && first < count)
        is_good = check_order(tokens, &context, first, count - first);
    tokens->context = context;
    tokens->has_fault |= !is_good;
}
