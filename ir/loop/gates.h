/* Building a circuit's gates and wires. Without memory these set `failed` and return 0. */
#pragma once

#include "ir/loop/circuit.h"

/* A gate or its complement: 2 * gate, plus 1 for the complement. So `signal ^ 1` negates. */
typedef uint32_t mux_signal;
enum {
    MUX_NEVER = 0,
    MUX_ALWAYS = 1,
    MUX_ROOTS_WIRE = 0
};

/* Gate 0 and the roots' wire. */
void mux_circuit_start(mux_circuit *circuit);

mux_signal mux_signal_of(mux_circuit *circuit, mux_gate gate);
mux_signal mux_signal_and(mux_circuit *circuit, mux_signal a, mux_signal b);
mux_signal mux_signal_or(mux_circuit *circuit, mux_signal a, mux_signal b);
mux_signal mux_signal_read(mux_circuit *circuit, uint32_t wire, mux_read read);

/* Where the move leads to some node. */
mux_signal mux_signal_can_move(mux_circuit *circuit, mux_move move);

/* A gate that computes the signal itself, even if that is a complement. */
uint32_t mux_signal_gate(mux_circuit *circuit, mux_signal signal);

/* Whether the signal takes so many gates that it should be stored, not computed again. */
bool mux_signal_is_heavy(const mux_circuit *circuit, mux_signal signal);

uint32_t mux_wire_add(mux_circuit *circuit, mux_wire wire);

/* The wire that a sweep fills with the signal; the same one each time. */
uint32_t mux_wire_of(mux_circuit *circuit, mux_wire_kind kind, mux_signal signal);

/* A move stores `carried` of its target on a wire, and reads that wire at the neighbour. */
mux_wire_kind mux_move_wire_kind(mux_move move);
mux_signal mux_move_carried(mux_circuit *circuit, mux_move move, mux_signal target);
mux_signal mux_move_read(mux_circuit *circuit, mux_move move, uint32_t wire);
