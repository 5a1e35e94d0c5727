#include "runtime/json/tokens.h"

#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"

enum {
    FIRST_CHUNK = 1024 /* small, as after a bad line another may follow at once */
};

void mux_json_start_tokens(mux_json_tokens *tokens, mux_str text, mux_json_form form, mux_isa isa) {
    tokens->kernels = mux_json_kernels_for(isa);
    tokens->form = form;
    tokens->start = tokens->at = tokens->good = tokens->chunk = text.data;
    tokens->end = text.data + text.size;
    tokens->has_fault = tokens->lacks_memory = tokens->open.failed = false;
    tokens->carry = (mux_json_carry){0};
    tokens->utf8[0] = tokens->utf8[1] = tokens->hex_due = 0;
    tokens->context = (mux_json_context){.key_is_due = form.shape == MUX_JSON_MEMBERS,
                                         .value_is_due = form.shape != MUX_JSON_MEMBERS};
    tokens->depth = 0;
    tokens->count = MUX_JSON_FIRST_TOKEN;
}

bool mux_json_next_chunk(mux_json_tokens *tokens) {
    size_t left = (size_t)(tokens->end - tokens->at);
    size_t most = tokens->at == tokens->start ? FIRST_CHUNK : MUX_JSON_CHUNK;
    size_t size = left < most ? left : most;
    if (!size || tokens->has_fault)
        return false;
    if (!mux_buffer_reserve(&tokens->open, tokens->depth + size + 16)) {
        tokens->lacks_memory = true;
        return false;
    }
    tokens->open.data[0] = 0;
    tokens->chunk = tokens->at;
    tokens->at += size;
    tokens->kernels->tokenise(tokens);
    return !tokens->has_fault;
}

bool mux_json_tokens_are_whole(const mux_json_tokens *tokens) {
    if (tokens->has_fault || tokens->lacks_memory || tokens->depth || tokens->carry.in_string)
        return false;
    if (!mux_json_outer_closer(tokens->form.shape))
        return tokens->form.shape != MUX_JSON_DOCUMENT || tokens->context.has_ended;
    mux_str rest = {tokens->good, (size_t)(tokens->end - tokens->good)};
    return tokens->good > tokens->start && mux_json_skip_blanks(rest, 0) == rest.size;
}

bool mux_json_verify(mux_json_tokens *tokens, mux_str text, mux_json_form form, mux_isa isa,
                     size_t *good) {
    mux_json_start_tokens(tokens, text, form, isa);
    while (mux_json_next_chunk(tokens))
        ;
    *good = (size_t)(tokens->good - text.data);
    return mux_json_tokens_are_whole(tokens);
}
