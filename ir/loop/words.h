/* The word tricks: each move of the automaton as a few instructions on 64 nodes. Bit 0 is the first
 * node of a word, so in the worked examples, which read left to right, carries run to the right. */
#pragma once

#include "ir/loop/program.h"

/* A kernel's code under construction. All zeros is empty; equal instructions are made once. */
typedef struct mux_coder {
    MUX_ARRAY(mux_instruction) code;
    mux_intern keys;
    bool failed;
} mux_coder;

typedef uint32_t mux_register;

void mux_coder_free(mux_coder *coder);

mux_register mux_code_leaf(mux_coder *coder, mux_opcode op, uint64_t immediate);
mux_register mux_code_not(mux_coder *coder, mux_register a);
mux_register mux_code_binary(mux_coder *coder, mux_opcode op, mux_register a, mux_register b);
void mux_code_repeat(mux_coder *coder, mux_register unless_zero);

mux_register mux_code_read(mux_coder *coder, uint32_t port, mux_read read);

/* The least X = seeds | passes & <read>X within the word. */
mux_register mux_code_close(mux_coder *coder, mux_read read, mux_register seeds,
                            mux_register passes);

/* Adds `nodes` to a wire. The result is not 0 if the wire changed. `again` says that this word may
 * have been written before. All reads of a kernel must come before its writes. */
mux_register mux_code_write(mux_coder *coder, uint32_t port, mux_wire_kind kind, mux_register nodes,
                            bool again);
