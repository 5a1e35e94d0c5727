/* Where generated code meets the runtime. Evaluators that users have stored depend on every byte of
 * this layout, which the back ends write out again: see docs/abi.md before changing it. */
#pragma once

#include "mux/mux.h"

enum {
    MUX_ABI_VERSION = 2
};

/* The tree's level-order arrays (see mux_levels) and, for CPUs that lack them, three instructions.
 */
typedef struct mux_frame {
    const uint64_t *inner, *first, *last;
    const uint32_t *group, *child_group, *child_word;
    uint64_t (*match)(const uint8_t *codes, uint64_t code); /* which of 64 codes are this one */
    uint64_t (*extract)(uint64_t bits, uint64_t mask);      /* pext */
    uint64_t (*deposit)(uint64_t bits, uint64_t mask);      /* pdep */
} mux_frame;

typedef struct mux_operand {
    void *data; /* a wire's words, or a byte for each node */
    /* Of a name test, the byte to look for. Of an output, set by the kernel: the words of the block
     * in which it added bits. */
    uint64_t value;
} mux_operand;

/* Runs on those words of one block that have a bit in `todo`, which is not 0. */
typedef void mux_kernel_code(const mux_frame *frame, mux_operand *operands, uint64_t block,
                             uint64_t todo);

struct mux_evaluator {
    uint32_t abi_version;
    uint32_t kernel_count;
    uint32_t plan_words, plan_bytes;
    const uint32_t *words; /* the plan, as mux_plan_encode writes it */
    const char *bytes;     /* and its strings */
    /* For each mux_isa, a table of kernels; NULL for a variant that was not built. */
    mux_kernel_code *const *variants[3];
};
