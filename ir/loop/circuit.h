/* The automaton as a circuit over node sets: gates, which a kernel computes in registers, and
 * wires, which are stored so that other nodes can read them.
 *
 * A state maps to a gate or to its complement, whichever is empty when its inputs are: on most
 * queries most words are then zero and can be skipped. Every fixpoint is a least one. */
#pragma once

#include "ir/wata/wata.h"
#include "runtime/abi/plan.h"

typedef enum mux_gate_op {
    MUX_GATE_ZERO,
    MUX_GATE_NAME,  /* names[a] */
    MUX_GATE_INNER, /* has a child */
    MUX_GATE_FIRST, /* has no left sibling */
    MUX_GATE_LAST,  /* has no right sibling */
    MUX_GATE_READ,  /* wire a */
    MUX_GATE_NOT,
    MUX_GATE_AND,
    MUX_GATE_AND_NOT,
    MUX_GATE_OR,
    MUX_GATE_CLOSE /* the least X = a | b & <read>X within one word; `read` is left or right */
} mux_gate_op;

typedef struct mux_gate {
    mux_gate_op op;
    mux_read read;
    uint32_t a, b;
} mux_gate;

static inline unsigned mux_gate_inputs(mux_gate gate) {
    return gate.op < MUX_GATE_NOT ? 0 : gate.op == MUX_GATE_NOT ? 1 : 2;
}

typedef struct mux_wire {
    mux_wire_kind kind;
    mux_step_op made_by;
    uint32_t gate;         /* of a sweep or fixpoint */
    uint32_t first, count; /* the wires of its step, itself among them */
    uint32_t a, b, index;  /* of other steps, as in mux_step; the index is the logic's */
    mux_axis axis;
} mux_wire;

/* Consecutive wires of one step. */
typedef struct mux_wire_range {
    uint32_t first, count;
} mux_wire_range;

typedef struct mux_circuit {
    MUX_ARRAY(mux_gate) gates;
    MUX_ARRAY(uint32_t) weights; /* of each gate: a bound on the gates behind it */
    MUX_ARRAY(mux_wire) wires;
    MUX_ARRAY(mux_name_test) names;
    MUX_ARRAY(uint32_t) outputs; /* wires */
    mux_intern gate_keys;
    /* Of each gate: 1 + the wire of each kind that holds it, or 0. */
    MUX_ARRAY(struct mux_gate_wires { uint32_t plus_one[MUX_WIRE_KIND_COUNT]; }) stored;
    bool failed;
} mux_circuit;

/* The automaton's initial states are the outputs, and then the candidates of each value test. No
 * gate depends on more than a few hundred others, so passes may recurse. Free it even on
 * failure. */
bool mux_circuit_build(const mux_wata *wata, size_t output_count, mux_view view,
                       mux_circuit *circuit, mux_error *error);
void mux_circuit_free(mux_circuit *circuit);
