/* Writes the kernel that computes some wires from their gates. */
#include "ir/loop/sweep.h"

#include "ir/loop/words.h"

typedef struct maker {
    const mux_circuit *circuit;
    mux_wire_range outputs;
    mux_coder coder;
    MUX_ARRAY(mux_port) ports;
    bool failed;
} maker;

static uint32_t port_of(maker *m, bool is_name, uint32_t index) {
    for (uint32_t port = 0; port < m->ports.count; port++)
        if (m->ports.items[port].is_name == is_name && m->ports.items[port].index == index)
            return port;
    m->failed |= !MUX_PUSH(m->ports, (mux_port){is_name, index});
    return (uint32_t)m->ports.count - 1;
}

static mux_register compute(maker *m, uint32_t id) {
    mux_coder *c = &m->coder;
    mux_gate gate = m->circuit->gates.items[id];
    mux_register a = mux_gate_inputs(gate) > 0 ? compute(m, gate.a) : 0;
    mux_register b = mux_gate_inputs(gate) > 1 ? compute(m, gate.b) : 0;
    switch (gate.op) {
    case MUX_GATE_NAME:
        return mux_code_leaf(c, MUX_DO_MATCH, port_of(m, true, gate.a));
    case MUX_GATE_INNER:
        return mux_code_leaf(c, MUX_DO_INNER, 0);
    case MUX_GATE_FIRST:
        return mux_code_leaf(c, MUX_DO_FIRST, 0);
    case MUX_GATE_LAST:
        return mux_code_leaf(c, MUX_DO_LAST, 0);
    case MUX_GATE_READ:
        return mux_code_read(c, port_of(m, false, gate.a), gate.read);
    case MUX_GATE_NOT:
        return mux_code_not(c, a);
    case MUX_GATE_AND:
        return mux_code_binary(c, MUX_DO_AND, a, b);
    case MUX_GATE_AND_NOT:
        return mux_code_binary(c, MUX_DO_AND, a, mux_code_not(c, b));
    case MUX_GATE_OR:
        return mux_code_binary(c, MUX_DO_OR, a, b);
    case MUX_GATE_CLOSE:
        return mux_code_close(c, gate.read, a, b);
    default:
        return mux_code_leaf(c, MUX_DO_CONSTANT, 0);
    }
}

/* Whether the gate reads the wire's value from before this round. A read that the wire's own carry
 * chain has `closed` over does not count. */
static bool reads_stale(const mux_circuit *circuit, uint32_t id, uint32_t wire, mux_read closed) {
    mux_gate gate = circuit->gates.items[id];
    if (gate.op == MUX_GATE_CLOSE && id == circuit->wires.items[wire].gate)
        closed = gate.read;
    if (gate.op == MUX_GATE_READ)
        return gate.a == wire && gate.read != closed;
    return (mux_gate_inputs(gate) > 0 && reads_stale(circuit, gate.a, wire, closed)) ||
           (mux_gate_inputs(gate) > 1 && reads_stale(circuit, gate.b, wire, closed));
}

static bool feeds_own_word(const maker *m, uint32_t wire) {
    for (uint32_t i = 0; i < m->outputs.count; i++)
        if (reads_stale(m->circuit, m->circuit->wires.items[m->outputs.first + i].gate, wire,
                        MUX_READ_COUNT))
            return true;
    return false;
}

/* The kernel repeats a word until it is stable. A vertical move leads back into the same word only
 * where levels are so narrow that a word holds its own children. */
static void write_code(maker *m) {
    mux_coder *c = &m->coder;
    const mux_wire *wires = m->circuit->wires.items + m->outputs.first;
    for (uint32_t port = 0; port < m->outputs.count; port++)
        port_of(m, false, m->outputs.first + port);
    /* All reads must come before the first write. Below, `compute` finds these results again. */
    for (uint32_t port = 0; port < m->outputs.count; port++)
        compute(m, wires[port].gate);

    mux_register repeat = MUX_NONE;
    for (uint32_t port = 0; port < m->outputs.count; port++) {
        mux_register gained =
            mux_code_write(c, port, wires[port].kind, compute(m, wires[port].gate),
                           wires[port].made_by == MUX_STEP_FIXPOINT);
        if (!feeds_own_word(m, m->outputs.first + port))
            continue;
        if (wires[port].kind != MUX_WIRE_NODES) {
            mux_register child_word = mux_code_leaf(c, MUX_DO_CHILD_WORD, 0);
            mux_register word = mux_code_leaf(c, MUX_DO_WORD, 0);
            gained = mux_code_binary(c, MUX_DO_AND, gained,
                                     mux_code_binary(c, MUX_DO_AT_MOST, child_word, word));
        }
        repeat = repeat == MUX_NONE ? gained : mux_code_binary(c, MUX_DO_OR, repeat, gained);
    }
    if (repeat != MUX_NONE)
        mux_code_repeat(c, repeat);
}

static uint32_t share_kernel(maker *m, bool upward, mux_program *program, mux_intern *keys) {
    mux_kernel kernel = {NULL, m->coder.code.count, (uint32_t)m->ports.count, m->outputs.count,
                         upward};
    /* The direction goes into the key as one more instruction. */
    if (!MUX_PUSH(m->coder.code, (mux_instruction){.immediate = upward}) ||
        !MUX_RESERVE(program->kernels, 1))
        return MUX_NONE;
    uint32_t id =
        mux_intern_add(keys, m->coder.code.items, m->coder.code.count * sizeof *kernel.code);
    if (id == program->kernels.count) {
        kernel.code = mux_arena_copy(&program->arena, m->coder.code.items, kernel.length,
                                     sizeof *kernel.code);
        program->kernels.items[program->kernels.count++] = kernel;
    }
    return id;
}

bool mux_make_sweep(const mux_circuit *circuit, mux_wire_range wires, bool upward,
                    mux_program *program, mux_intern *kernel_keys, mux_sweep *sweep) {
    maker m = {circuit, .outputs = wires};
    write_code(&m);
    sweep->kernel = share_kernel(&m, upward, program, kernel_keys);
    sweep->ports = mux_arena_copy(&program->arena, m.ports.items, m.ports.count, sizeof(mux_port));
    sweep->port_count = m.ports.count;
    sweep->output_count = wires.count;
    bool ok = !m.failed && !m.coder.failed && sweep->kernel != MUX_NONE && !program->arena.failed;
    mux_coder_free(&m.coder);
    free(m.ports.items);
    return ok;
}
