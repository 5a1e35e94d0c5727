#pragma once

#include "ir/loop/support.h"
#include "ir/loop/sweep.h"

/* Fills in the sweeps, feedback and direction of the step that writes `wires`. False without
 * memory. */
bool mux_make_sweeps(const mux_circuit *circuit, mux_wire_range wires, mux_region need,
                     mux_program *program, mux_intern *kernel_keys, mux_step *step);
