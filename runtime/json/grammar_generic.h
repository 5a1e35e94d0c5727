/* Checks the order of 64 tokens at once. A bit stands for a token, so a shift by one leads to the
 * next. */
#pragma once

#include "runtime/json/nesting_generic.h"
#include "runtime/json/words_generic.h"

/* The tokens that follow those of `bits`. `*carry` takes the last one's bit to the next call. */
MUX_SIMD_INLINE uint64_t following(uint64_t bits, uint64_t *carry, size_t size) {
    uint64_t next = bits << 1 | *carry;
    *carry = bits >> (size - 1) & 1;
    return next;
}

/* The tokens after the bracket that closes the text's outer container. There must be none. */
MUX_SIMD_INLINE uint64_t find_excess(mux_json_tokens *tokens, uint64_t outer_closers) {
    if (tokens->good > tokens->start && mux_json_is_closer(tokens->good[-1]))
        return UINT64_MAX;
    return outer_closers ? ~(lowest(outer_closers) * 2 - 1) : 0;
}

MUX_SIMD_INLINE void note_good(mux_json_tokens *tokens, size_t first, uint64_t borders,
                               bool is_after) {
    if (borders)
        tokens->good = tokens->chunk + tokens->offsets[first + last_bit(borders)] + is_after;
}

/* Checks the `size` tokens from `first` on: each must fit what came before. False at a fault. */
MUX_SIMD_INLINE bool check_order(mux_json_tokens *tokens, mux_json_context *context, size_t first,
                                 size_t size) {
    const mux_json_text_shape shape = tokens->form.shape;
    mux_block kinds = mux_block_load(tokens->kinds + first);
    uint64_t all = first_bits(size), opens = find_brackets(kinds, '{') & all;
    uint64_t closes = find_brackets(kinds, '}') & all, curly = mux_block_at_least(kinds, '{');
    uint64_t commas = mux_block_equal(kinds, ','), colons = mux_block_equal(kinds, ':');
    uint64_t texts = mux_block_equal(kinds, '"'), line_ends = find_blanks(kinds);
    uint64_t scalars = ~(opens | closes | commas | colons | line_ends), values = scalars | opens;

    surroundings around = find_surroundings(tokens, first, opens, closes, curly);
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

    /* Borders lie between outermost values. The last one before any fault becomes `good`. */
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
