/* Partitions the wires of a step among kernels of bounded size. A change to one bit then costs
 * bounded work for each reader, which keeps even a two-way fixpoint linear in the query. */
#include "ir/loop/partition.h"

enum {
    KERNEL_WEIGHT = 120,
    WRITE_WEIGHT = 4
};

/* One of the step's own wires, and a sweep of the step that reads it. */
typedef struct edge {
    uint32_t wire, reader;
    mux_read read;
} edge;

typedef struct partitioner {
    const mux_circuit *circuit;
    mux_wire_range wires;
    MUX_ARRAY(mux_wire_range) parts;
    MUX_ARRAY(edge) edges;
    bool failed;
} partitioner;

static void find_edges(partitioner *s, uint32_t id, uint32_t reader) {
    mux_gate gate = s->circuit->gates.items[id];
    if (gate.op == MUX_GATE_READ && gate.a - s->wires.first < s->wires.count)
        s->failed |= !MUX_PUSH(s->edges, (edge){gate.a, reader, gate.read});
    if (mux_gate_inputs(gate) > 0)
        find_edges(s, gate.a, reader);
    if (mux_gate_inputs(gate) > 1)
        find_edges(s, gate.b, reader);
}

static void partition(partitioner *s) {
    uint32_t room = 0;
    for (uint32_t wire = s->wires.first; wire < s->wires.first + s->wires.count; wire++) {
        uint32_t gate = s->circuit->wires.items[wire].gate;
        uint32_t weight = s->circuit->weights.items[gate] + WRITE_WEIGHT;
        if (weight > room) {
            s->failed |= !MUX_PUSH(s->parts, (mux_wire_range){wire, 0});
            room = KERNEL_WEIGHT;
        }
        if (s->failed)
            return;
        room -= weight < room ? weight : room;
        s->parts.items[s->parts.count - 1].count++;
        find_edges(s, gate, (uint32_t)s->parts.count - 1);
    }
}

static int compare_edges(const void *left, const void *right) {
    const edge *a = left, *b = right;
    if (a->wire != b->wire)
        return a->wire < b->wire ? -1 : 1;
    if (a->reader != b->reader)
        return a->reader < b->reader ? -1 : 1;
    return (int)a->read - (int)b->read;
}

static void attach_feedback(partitioner *s, mux_sweep *sweeps, mux_feedback *feedback) {
    if (s->edges.count)
        qsort(s->edges.items, s->edges.count, sizeof(edge), compare_edges);
    size_t at = 0;
    for (size_t part = 0; part < s->parts.count; part++) {
        mux_wire_range outputs = s->parts.items[part];
        sweeps[part].feedback = feedback;
        for (; at < s->edges.count && s->edges.items[at].wire < outputs.first + outputs.count;
             at++) {
            const edge *e = &s->edges.items[at];
            if (at == 0 || compare_edges(e, e - 1))
                *feedback++ = (mux_feedback){e->wire - outputs.first, e->reader, e->read};
        }
        sweeps[part].feedback_count = (size_t)(feedback - sweeps[part].feedback);
    }
}

bool mux_make_sweeps(const mux_circuit *circuit, mux_wire_range wires, mux_region need,
                     mux_program *program, mux_intern *kernel_keys, mux_step *step) {
    partitioner s = {circuit, .wires = wires};
    partition(&s);
    mux_sweep *sweeps = MUX_NEW(&program->arena, mux_sweep, s.parts.count);
    mux_feedback *feedback = MUX_NEW(&program->arena, mux_feedback, s.edges.count);
    step->sweeps = sweeps;
    step->sweep_count = s.parts.count;

    bool ok = !s.failed && sweeps && feedback;
    for (size_t i = 0; ok && i < s.parts.count; i++) {
        mux_support_list support =
            mux_support_of(circuit, s.parts.items[i], NULL, need, &program->arena);
        sweeps[i] = (mux_sweep){.support = support.entries, .support_count = support.count};
        ok = mux_make_sweep(circuit, s.parts.items[i], step->upward, program, kernel_keys,
                            &sweeps[i]);
    }
    if (ok)
        attach_feedback(&s, sweeps, feedback);
    free(s.parts.items);
    free(s.edges.items);
    return ok;
}
