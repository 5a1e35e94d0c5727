#include "ir/loop/gates.h"

/* Gates are computed again in each kernel that needs them, so this bounds both the code that is
 * repeated and the size of a kernel. */
enum {
    HEAVY = 40
};

static uint32_t fail(mux_circuit *circuit) {
    circuit->failed = true;
    return 0;
}

static uint32_t weigh(const mux_circuit *circuit, mux_gate gate) {
    unsigned inputs = mux_gate_inputs(gate);
    if (!inputs)
        return gate.op == MUX_GATE_READ && gate.read != MUX_READ_HERE ? 4 : 1;
    return 1 + circuit->weights.items[gate.a] + (inputs > 1 ? circuit->weights.items[gate.b] : 0);
}

mux_signal mux_signal_of(mux_circuit *circuit, mux_gate gate) {
    bool has_room = MUX_RESERVE(circuit->gates, 1) && MUX_RESERVE(circuit->weights, 1) &&
                    MUX_RESERVE(circuit->stored, 1);
    uint32_t id = has_room ? mux_intern_add(&circuit->gate_keys, &gate, sizeof gate) : MUX_NONE;
    if (id >= INT32_MAX)
        return fail(circuit);
    if (id == circuit->gates.count) {
        circuit->gates.items[circuit->gates.count++] = gate;
        circuit->weights.items[circuit->weights.count++] = weigh(circuit, gate);
        circuit->stored.items[circuit->stored.count++] = (struct mux_gate_wires){0};
    }
    return id * 2;
}

void mux_circuit_start(mux_circuit *circuit) {
    *circuit = (mux_circuit){0};
    mux_signal_of(circuit, (mux_gate){.op = MUX_GATE_ZERO});
    mux_wire_add(circuit, (mux_wire){.made_by = MUX_STEP_ROOTS});
}

void mux_circuit_free(mux_circuit *circuit) {
    free(circuit->gates.items);
    free(circuit->weights.items);
    free(circuit->wires.items);
    free(circuit->names.items);
    free(circuit->outputs.items);
    free(circuit->stored.items);
    mux_intern_free(&circuit->gate_keys);
    *circuit = (mux_circuit){0};
}

mux_signal mux_signal_and(mux_circuit *circuit, mux_signal a, mux_signal b) {
    if (a == MUX_NEVER || b == MUX_NEVER || a == (b ^ 1))
        return MUX_NEVER;
    if (a == MUX_ALWAYS || a == b)
        return b;
    if (b == MUX_ALWAYS)
        return a;
    /* Put a complement second. Two complements make the complement of an OR. */
    if ((a & 1) > (b & 1) || ((a & 1) == (b & 1) && a > b))
        return mux_signal_and(circuit, b, a);
    mux_gate_op op = a & 1 ? MUX_GATE_OR : b & 1 ? MUX_GATE_AND_NOT : MUX_GATE_AND;
    return mux_signal_of(circuit, (mux_gate){op, .a = a / 2, .b = b / 2}) ^ (a & 1);
}

mux_signal mux_signal_or(mux_circuit *circuit, mux_signal a, mux_signal b) {
    return mux_signal_and(circuit, a ^ 1, b ^ 1) ^ 1;
}

mux_signal mux_signal_read(mux_circuit *circuit, uint32_t wire, mux_read read) {
    return mux_signal_of(circuit, (mux_gate){MUX_GATE_READ, read, .a = wire});
}

static mux_signal shape(mux_circuit *circuit, mux_gate_op op) {
    return mux_signal_of(circuit, (mux_gate){.op = op});
}

mux_signal mux_signal_can_move(mux_circuit *circuit, mux_move move) {
    switch (move) {
    case MUX_MOVE_PARENT:
        return mux_signal_read(circuit, MUX_ROOTS_WIRE, MUX_READ_HERE) ^ 1;
    case MUX_MOVE_FCHILD_OF:
        return mux_signal_and(circuit, shape(circuit, MUX_GATE_FIRST),
                              mux_signal_can_move(circuit, MUX_MOVE_PARENT));
    case MUX_MOVE_RIGHT:
        return shape(circuit, MUX_GATE_LAST) ^ 1;
    case MUX_MOVE_LEFT:
        return shape(circuit, MUX_GATE_FIRST) ^ 1;
    default:
        return shape(circuit, MUX_GATE_INNER);
    }
}

uint32_t mux_signal_gate(mux_circuit *circuit, mux_signal signal) {
    if (signal & 1)
        signal = mux_signal_of(circuit, (mux_gate){MUX_GATE_NOT, .a = signal / 2});
    return signal / 2;
}

bool mux_signal_is_heavy(const mux_circuit *circuit, mux_signal signal) {
    return circuit->weights.items[signal / 2] > HEAVY;
}

uint32_t mux_wire_add(mux_circuit *circuit, mux_wire wire) {
    wire.first = (uint32_t)circuit->wires.count;
    wire.count = 1;
    return wire.first < INT32_MAX && MUX_PUSH(circuit->wires, wire) ? wire.first : fail(circuit);
}

uint32_t mux_wire_of(mux_circuit *circuit, mux_wire_kind kind, mux_signal signal) {
    uint32_t id = mux_signal_gate(circuit, signal);
    mux_gate gate = circuit->gates.items[id];
    bool is_wire = gate.op == MUX_GATE_READ && gate.read == MUX_READ_HERE;
    if (kind == MUX_WIRE_NODES && is_wire)
        return gate.a;
    /* Every absolute path starts by moving down from the roots, so the runtime does that without a
     * kernel. */
    bool below_roots = kind == MUX_WIRE_DOWNWARD && is_wire && gate.a == MUX_ROOTS_WIRE;
    mux_wire wire = {kind, below_roots ? MUX_STEP_ROOTS : MUX_STEP_SWEEP, .gate = id};
    uint32_t *stored = &circuit->stored.items[id].plus_one[kind];
    if (!*stored)
        *stored = mux_wire_add(circuit, wire) + 1;
    return *stored - 1;
}

mux_wire_kind mux_move_wire_kind(mux_move move) {
    if (move == MUX_MOVE_LEFT || move == MUX_MOVE_RIGHT)
        return MUX_WIRE_NODES;
    return move == MUX_MOVE_CHILD || move == MUX_MOVE_FCHILD ? MUX_WIRE_UPWARD : MUX_WIRE_DOWNWARD;
}

mux_signal mux_move_carried(mux_circuit *circuit, mux_move move, mux_signal target) {
    return move == MUX_MOVE_FCHILD ? mux_signal_and(circuit, target, shape(circuit, MUX_GATE_FIRST))
                                   : target;
}

mux_signal mux_move_read(mux_circuit *circuit, mux_move move, uint32_t wire) {
    static const mux_read reads[MUX_MOVE_COUNT] = {
        [MUX_MOVE_CHILD] = MUX_READ_CHILDREN, [MUX_MOVE_FCHILD] = MUX_READ_CHILDREN,
        [MUX_MOVE_PARENT] = MUX_READ_PARENT,  [MUX_MOVE_FCHILD_OF] = MUX_READ_PARENT,
        [MUX_MOVE_RIGHT] = MUX_READ_RIGHT,    [MUX_MOVE_LEFT] = MUX_READ_LEFT};
    mux_signal signal = mux_signal_read(circuit, wire, reads[move]);
    return move == MUX_MOVE_FCHILD_OF
               ? mux_signal_and(circuit, signal, shape(circuit, MUX_GATE_FIRST))
               : signal;
}
