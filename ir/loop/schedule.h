#pragma once

#include "ir/loop/circuit.h"
#include "ir/loop/program.h"

/* Fills in the program, all but the plan's outline, with the steps that the outputs need. */
bool mux_schedule(const mux_circuit *circuit, const mux_logic *logic, mux_program *program,
                  mux_error *error);
