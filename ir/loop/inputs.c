#include "ir/loop/inputs.h"

typedef struct finder {
    const mux_circuit *circuit;
    mux_step_inputs *steps;
    uint32_t reader;
    MUX_ARRAY(mux_input) inputs; /* of the reader */
    uint32_t *places;            /* of each step in `inputs`; stale unless that entry agrees */
    MUX_ARRAY(uint32_t) waiting;
    bool failed;
} finder;

static void add_reader(finder *f, uint32_t step) {
    if (f->steps[step].readers++ == 0)
        f->failed |= !MUX_PUSH(f->waiting, step);
}

static void read_wire(finder *f, uint32_t wire, mux_read read) {
    uint32_t step = f->circuit->wires.items[wire].first, place = f->places[step];
    if (step == f->reader) {
        f->steps[step].own_reads |= 1U << read;
    } else if (place < f->inputs.count && f->inputs.items[place].step == step) {
        f->inputs.items[place].reads |= 1U << read;
    } else {
        f->places[step] = (uint32_t)f->inputs.count;
        f->failed |= !MUX_PUSH(f->inputs, (mux_input){step, 1U << read});
        add_reader(f, step);
    }
}

static void read_gate(finder *f, uint32_t id) {
    mux_gate gate = f->circuit->gates.items[id];
    if (gate.op == MUX_GATE_READ)
        read_wire(f, gate.a, gate.read);
    if (mux_gate_inputs(gate) > 0)
        read_gate(f, gate.a);
    if (mux_gate_inputs(gate) > 1)
        read_gate(f, gate.b);
}

static void read_step(finder *f, const mux_wire *wire) {
    if (mux_has_sweeps(wire->made_by))
        for (uint32_t i = 0; i < wire->count; i++)
            read_gate(f, wire[i].gate);
    else if (wire->made_by != MUX_STEP_ROOTS)
        read_wire(f, wire->a, MUX_READ_HERE);
    if (wire->made_by == MUX_STEP_NTH)
        read_wire(f, wire->b, MUX_READ_HERE);
}

/* What is read from the parent is usually a path's context. Computing it first narrows the other
 * inputs. */
static const mux_input *contexts_first(const finder *f, mux_arena *arena) {
    mux_input *sorted = MUX_NEW(arena, mux_input, f->inputs.count), *next = sorted;
    for (int wants_context = 1; sorted && wants_context >= 0; wants_context--)
        for (size_t i = 0; i < f->inputs.count; i++)
            if ((f->inputs.items[i].reads == 1U << MUX_READ_PARENT) == wants_context)
                *next++ = f->inputs.items[i];
    return sorted;
}

const mux_step_inputs *mux_find_inputs(const mux_circuit *circuit, mux_arena *arena) {
    finder f = {circuit, MUX_NEW(arena, mux_step_inputs, circuit->wires.count),
                .places = MUX_NEW(arena, uint32_t, circuit->wires.count)};
    for (size_t i = 0; i < circuit->outputs.count && !arena->failed; i++)
        add_reader(&f, circuit->wires.items[circuit->outputs.items[i]].first);
    while (f.waiting.count && !f.failed) {
        f.reader = f.waiting.items[--f.waiting.count];
        f.inputs.count = 0;
        read_step(&f, &circuit->wires.items[f.reader]);
        f.steps[f.reader].count = (uint32_t)f.inputs.count;
        f.steps[f.reader].inputs = contexts_first(&f, arena);
    }
    free(f.inputs.items);
    free(f.waiting.items);
    return f.failed || arena->failed ? NULL : f.steps;
}
