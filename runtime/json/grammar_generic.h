/* Checks the order of 64 tokens at once. A bit stands for a token, so a shift by one leads to the
 * next. Only brackets are visited one by one. */
#pragma once

#include "runtime/json/words_generic.h"

/* For each token, what it stands in. A closing bracket stands in what it closes. */
typedef struct surroundings {
    uint64_t in_object, at_top;
} surroundings;

/* The tokens from each of `starts` up to the next bracket. A sum carries the bit along: with a
 * bracket at 00010, 01000 + 11101 is 10011, which differs from 11101 in 01110. */
MUX_SIMD_INLINE uint64_t up_to_bracket(uint64_t starts, uint64_t brackets) {
    return (starts + ~brackets) ^ ~brackets;
}

/* Pairs brackets off, and stops at one that closes what is around the text. */
MUX_SIMD_INLINE surroundings match_brackets(mux_json_tokens *tokens, size_t first,
                                            uint64_t brackets) {
    char after[64] = {0}; /* the innermost open bracket after each bracket */
    uint32_t *const bottom = tokens->open.items, *top = bottom + tokens->depth;
    uint32_t open = *top;
    uint64_t was_in_object = (char)open == '{', was_at_top = !open;
    for (uint64_t left = brackets; left; left &= left - 1) {
        size_t place = (size_t)__builtin_ctzll(left), token = first + place;
        uint32_t byte = (unsigned char)tokens->kinds[token];
        /* An opening bracket does this too, and the closing one that comes later overwrites it. */
        tokens->partners[open >> 8] = (uint16_t)token;
        top[1] = (uint32_t)token << 8 | byte;
        top += (ptrdiff_t)(byte & 2) - 1; /* the bit tells '[' and '{' from ']' and '}' */
        if (__builtin_expect(top < bottom, 0)) {
            top = bottom;
            break;
        }
        open = *top;
        after[place] = (char)open;
    }
    tokens->depth = (size_t)(top - bottom);
    mux_block block = mux_block_load(after);
    return (surroundings){
        up_to_bracket(mux_block_equal(block, '{') << 1 | was_in_object, brackets),
        up_to_bracket((mux_block_equal(block, 0) & brackets) << 1 | was_at_top, brackets)};
}

/* The tokens that follow those of `bits`. `*carry` takes the last one's bit to the next call. */
MUX_SIMD_INLINE uint64_t following(uint64_t bits, uint64_t *carry, size_t size) {
    uint64_t next = bits << 1 | *carry;
    *carry = bits >> (size - 1) & 1;
    return next;
}

/* The bracket that closes what is around the text must be its last token. */
MUX_SIMD_INLINE uint64_t find_excess(mux_json_tokens *tokens, uint64_t outer_closers) {
    if (tokens->good > tokens->start && (tokens->good[-1] | 0x20) == '}')
        return UINT64_MAX;
    return outer_closers ? ~(lowest(outer_closers) * 2 - 1) : 0;
}

MUX_SIMD_INLINE void note_good(mux_json_tokens *tokens, size_t first, uint64_t borders,
                               bool is_after) {
    if (borders)
        tokens->good = tokens->chunk + tokens->offsets[first + last_bit(borders)] + is_after;
}

/* Of the `size` tokens from `first` on. False at a fault. */
MUX_SIMD_INLINE bool check_order(mux_json_tokens *tokens, size_t first, size_t size) {
    const mux_json_shape shape = tokens->form.shape;
    mux_json_context *context = &tokens->context;
    mux_block kinds = mux_block_load(tokens->kinds + first);
    uint64_t all = first_bits(size), opens = find_brackets(kinds, '{') & all;
    uint64_t closes = find_brackets(kinds, '}') & all, curly = mux_block_at_least(kinds, '{');
    uint64_t commas = mux_block_equal(kinds, ','), colons = mux_block_equal(kinds, ':');
    uint64_t texts = mux_block_equal(kinds, '"'), line_ends = find_blanks(kinds);
    uint64_t scalars = ~(opens | closes | commas | colons | line_ends), values = scalars | opens;

    surroundings around = match_brackets(tokens, first, opens | closes);
    uint64_t in_object = around.in_object | (shape == MUX_JSON_MEMBERS ? around.at_top : 0);
    uint64_t keys =
        texts & following((opens & curly) | (commas & in_object), &context->key_is_due, size);
    uint64_t colon_is_due = following(keys, &context->colon_is_due, size);
    uint64_t value_is_due = following((opens & ~curly) | colons | (commas & ~in_object) | line_ends,
                                      &context->value_is_due, size);
    uint64_t after_value = following((scalars & ~keys) | closes, &context->has_ended, size);
    uint64_t may_close = after_value | following(opens, &context->has_opened, size);
    uint64_t fitting = keys | (colons & colon_is_due) | (values & value_is_due) |
                       (commas & after_value) | (closes & may_close & ~(curly ^ in_object));

    uint64_t borders = around.at_top;
    if (mux_json_outer_closer(shape)) {
        fitting &= ~find_excess(tokens, closes & around.at_top);
        borders &= commas | closes;
    } else {
        bool allows_many =
            shape == MUX_JSON_DOCUMENTS || (shape == MUX_JSON_LINES && tokens->form.is_guessed);
        uint64_t starts = allows_many ? values : values & value_is_due;
        fitting = (fitting & ~around.at_top) | ((starts | line_ends) & around.at_top);
        borders &= shape == MUX_JSON_LINES ? line_ends : values;
    }
    uint64_t faults = all & ~fitting;
    note_good(tokens, first, borders & all & (lowest(faults) - 1), shape >= MUX_JSON_LINES);
    return !faults;
}
