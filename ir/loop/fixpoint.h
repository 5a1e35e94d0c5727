#pragma once

#include "ir/loop/gates.h"

/* Adds the wires of one fixpoint step, and sets the `signals` of a recursive component's states
 * from those of lower states. */
void mux_lower_fixpoint(mux_circuit *circuit, const mux_wata *wata, mux_component component,
                        mux_signal *signals);
