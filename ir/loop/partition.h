#pragma once

#include "ir/loop/support.h"
#include "ir/loop/sweep.h"

/* Fills in the sweeps of the step that writes `wires`, and their feedback. The step's direction
 * must be set. False without memory. */
bool mux_make_sweeps(const mux_circuit *circuit, mux_wire_range wires, mux_region need,
                     mux_program *program, mux_intern *kernel_keys, mux_step *step);
