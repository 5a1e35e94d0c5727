#pragma once

#include "ir/loop/circuit.h"
#include "ir/loop/program.h"

/* Writes the kernel, or finds it among the program's by `kernel_keys`, and fills in all of `sweep`
 * but its support and feedback. Ports keep the circuit's numbers. False without memory. */
bool mux_make_sweep(const mux_circuit *circuit, mux_wire_range wires, bool upward,
                    mux_program *program, mux_intern *kernel_keys, mux_sweep *sweep);
