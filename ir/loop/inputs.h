/* Which steps each step of a circuit reads. A step is numbered by its first wire. */
#pragma once

#include "ir/loop/circuit.h"

typedef struct mux_input {
    uint32_t step;
    unsigned reads; /* 1 << read, for each way in which it is read */
} mux_input;

typedef struct mux_step_inputs {
    const mux_input *inputs; /* in the order in which to compute them */
    uint32_t count;
    uint32_t readers;   /* how many steps and outputs read it */
    unsigned own_reads; /* of a fixpoint: how it reads its own wires */
} mux_step_inputs;

/* An entry for each wire, filled in for the steps that the outputs need. NULL without memory. */
const mux_step_inputs *mux_find_inputs(const mux_circuit *circuit, mux_arena *arena);

static inline bool mux_has_sweeps(mux_step_op op) {
    return op == MUX_STEP_SWEEP || op == MUX_STEP_FIXPOINT;
}
