/* Checks JSON and lists its tokens, a chunk at a time. A token is a bracket, a comma, a colon, a
 * string, a word (see lexical.h), or in JSON Lines a line end. */
#pragma once

#include "runtime/json/form.h"
#include "runtime/support/buffer.h"
#include "runtime/support/isa.h"

enum {
    MUX_JSON_CHUNK = 8192,    /* bytes, and so tokens at most */
    MUX_JSON_FIRST_TOKEN = 8, /* of a chunk; the slots before it are for carried tokens */
    MUX_JSON_TOKEN_ROOM = MUX_JSON_FIRST_TOKEN + MUX_JSON_CHUNK + 64,
    MUX_JSON_DEEP = 255 /* this depth or more */
};

/* What a block of 64 bytes inherits from the one before. All zeros outside a string and a word. */
typedef struct mux_json_carry {
    uint64_t in_string; /* all ones or none */
    uint64_t escaped, in_word;
} mux_json_carry;

/* What the previous token requires next, or what it was. Each is 0 or 1. */
typedef struct mux_json_context {
    uint64_t key_is_due, colon_is_due, value_is_due, has_opened, has_ended;
} mux_json_context;

/* All zeros is a fresh one; free `open` when done. */
typedef struct mux_json_tokens {
    const struct mux_json_kernels *kernels;
    mux_json_form form;
    const char *start, *at, *end; /* `at` is where the next chunk starts */
    bool has_fault;
    bool lacks_memory;

    /* Just after the last whole line, item or member, or at the start of the last document. */
    const char *good;

    mux_json_carry carry;
    uint64_t utf8[2]; /* a mux_utf8_carry */
    uint64_t hex_due; /* the digits of a \u escape that fall into the next block */
    mux_json_context context;

    mux_buffer open; /* a NUL, and then the opening brackets from 1 to `depth` */
    size_t depth;

    /* The last chunk. Its tokens are numbered from MUX_JSON_FIRST_TOKEN up to `count`. */
    const char *chunk;
    size_t count;
    char kinds[MUX_JSON_TOKEN_ROOM];       /* the first byte */
    uint16_t offsets[MUX_JSON_TOKEN_ROOM]; /* from `chunk` */
    uint8_t depths[MUX_JSON_TOKEN_ROOM];   /* after a bracket; others may have MUX_JSON_DEEP */
    char words[MUX_JSON_CHUNK + 128];      /* the chunk's words alone, a blank after each */
} mux_json_tokens;

void mux_json_start_tokens(mux_json_tokens *tokens, mux_str text, mux_json_form form, mux_isa isa);

/* False at the end of the text, at a fault and without memory. */
bool mux_json_next_chunk(mux_json_tokens *tokens);

/* After the last chunk: whether the text had its form. */
bool mux_json_tokens_are_whole(const mux_json_tokens *tokens);

/* Runs the three functions above, only to check the text. Sets `*good` to the offset of `good`. */
bool mux_json_verify(mux_json_tokens *tokens, mux_str text, mux_json_form form, mux_isa isa,
                     size_t *good);
