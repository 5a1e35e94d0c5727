/* The loops that look at every byte or token of JSON, for each instruction set. */
#pragma once

#include "runtime/abi/guide.h"
#include "runtime/json/tokens.h"

/* How much of a container's items a skim has passed. Members count as items. */
typedef struct mux_json_tally {
    size_t size; /* bytes, with the comma or bracket after the last item */
    uint64_t items, values;
} mux_json_tally;

/* A skim finds where items end by their brackets and quotes alone, and checks nothing. Set the
 * first two fields, zero the rest, and start at the start of an item. */
typedef struct mux_json_skim {
    bool is_at_top; /* the items are documents, with no comma between them */
    bool counts;    /* without this, tallies have only their size */

    mux_json_tally whole; /* up to the last end found */
    bool is_closed;       /* that end is the container's */

    /* Where a later call, on a longer text, continues. */
    mux_json_tally scanned;
    uint64_t depth;
    mux_json_carry carry;
} mux_json_skim;

struct mux_json_scanner;

typedef struct mux_json_kernels {
    /* Lists and checks the tokens from `chunk` to `at`. */
    void (*tokenise)(mux_json_tokens *tokens);

    /* Makes nodes of the items that start before the token `stop`. `guide` may be NULL. */
    void (*make_nodes)(struct mux_json_scanner *scanner, size_t stop, const mux_guide *guide);

    /* Runs to the container's end or to the first end of an item at `target` or later, and is false
     * if the text ends before either. */
    bool (*skim)(mux_json_skim *skim, mux_str text, size_t target);
} mux_json_kernels;

extern const mux_json_kernels mux_json_portable, mux_json_avx2, mux_json_avx512;

static inline const mux_json_kernels *mux_json_kernels_for(mux_isa isa) {
#if defined(__x86_64__)
    if (isa == MUX_ISA_AVX512 && __builtin_cpu_supports("avx512vbmi2") &&
        __builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("pclmul"))
        return &mux_json_avx512;
    if (isa != MUX_ISA_PORTABLE)
        return &mux_json_avx2;
#endif
    (void)isa;
    return &mux_json_portable;
}
