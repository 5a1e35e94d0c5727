#pragma once

#include "ir/loop/circuit.h"
#include "ir/loop/program.h"

/* Neighbouring wires of one step, which one kernel writes. */
typedef struct mux_wire_range {
    uint32_t first, count;
} mux_wire_range;

/* Writes the kernel, or finds it among the program's by `kernel_keys`, and fills in all of `sweep`
 * but its feedback. Ports keep the circuit's numbers. False without memory. */
bool mux_make_sweep(const mux_circuit *circuit, mux_wire_range wires, bool upward,
                    mux_program *program, mux_intern *kernel_keys, mux_sweep *sweep);
