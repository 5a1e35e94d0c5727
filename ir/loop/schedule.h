#pragma once

#include "ir/loop/circuit.h"
#include "ir/loop/program.h"

/* Fills in the program, all but the plan's outline, with the steps that the outputs need.
 * The circuit's first `set_count` outputs are computed first, and numbered last in the plan. */
bool mux_schedule(const mux_circuit *circuit, const mux_logic *logic, size_t set_count,
                  mux_program *program, mux_error *error);
