/* The two loops that look at every byte of JSON, 64 at a time, for each instruction set. */
#pragma once

#include "runtime/support/isa.h"

/* What a block inherits from the one before. All zeros outside a string and a word. */
typedef struct mux_json_carry {
    uint64_t in_string; /* all ones or none */
    uint64_t escaped, in_word;
} mux_json_carry;

/* Finds tokens: punctuation, both quotes of a string, the first byte of any other word, and
 * with `lines` each line feed. It also checks what lies inside strings, and stops short at a fault.
 */
typedef struct mux_json_indexer {
    const char *at, *end;
    bool lines, failed;
    mux_json_carry carry;
    uint64_t utf8[2]; /* a mux_utf8_carry */
} mux_json_indexer;

enum {
    MUX_JSON_INDEXED_BLOCKS = 64 /* in one call, each with room for 64 tokens */
};

/* How much of an array's items a skim has passed. */
typedef struct mux_json_tally {
    size_t size; /* bytes, with the comma or bracket after the last item */
    uint64_t items, values;
} mux_json_tally;

/* Finds where items end by their brackets and quotes alone. All zeros at the start of an item. */
typedef struct mux_json_skim {
    mux_json_tally whole; /* up to the last end found */
    bool is_closed;       /* that end is the array's */

    /* Where a later call on a longer text takes up. */
    mux_json_tally scanned;
    uint64_t depth;
    mux_json_carry carry;
} mux_json_skim;

typedef struct mux_json_kernels {
    /* Appends tokens, and returns their end. */
    const char **(*index)(mux_json_indexer *indexer, const char **tokens);

    /* Runs to the array's end or to the first comma between items at `target` or later, and is
     * false if the text ends before either. */
    bool (*skim)(mux_json_skim *skim, mux_str text, size_t target);
} mux_json_kernels;

extern const mux_json_kernels mux_json_portable, mux_json_avx2, mux_json_avx512;

static inline const mux_json_kernels *mux_json_kernels_for(mux_isa isa) {
#if defined(__x86_64__)
    if (isa != MUX_ISA_PORTABLE)
        return isa == MUX_ISA_AVX2 ? &mux_json_avx2 : &mux_json_avx512;
#endif
    (void)isa;
    return &mux_json_portable;
}
