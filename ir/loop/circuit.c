/* Gives each state its signal, component by component. */
#include "ir/loop/circuit.h"

#include "ir/loop/fixpoint.h"

typedef struct lowering {
    const mux_wata *wata;
    mux_circuit *circuit;
    mux_view view;
    mux_signal *signals;  /* of each state */
    mux_signal *solved;   /* for each formula of a solved component, 1 + its signal; else 0 */
    mux_signal *by_name;  /* of each of the logic's name tests, or 0 */
    uint32_t *test_wires; /* of each of its value tests, or 0 */
} lowering;

static mux_signal name_signal(lowering *l, uint32_t index) {
    if (l->by_name[index])
        return l->by_name[index];
    mux_name_test test = l->wata->logic->names.items[index];
    /* Most nodes are elements, so look for the others. */
    bool complement = test.match == MUX_NAME_ANY && (test.kinds & MUX_ELEMENT);
    if (complement)
        test.kinds = l->view & ~test.kinds;
    mux_gate gate = {MUX_GATE_NAME, .a = (uint32_t)l->circuit->names.count};
    l->circuit->failed |= !MUX_PUSH(l->circuit->names, test);
    return l->by_name[index] = mux_signal_of(l->circuit, gate) ^ complement;
}

static mux_signal value_signal(lowering *l, uint32_t index) {
    if (!l->test_wires[index])
        l->test_wires[index] =
            mux_wire_add(l->circuit, (mux_wire){.made_by = MUX_STEP_TEST, .index = index});
    return mux_signal_read(l->circuit, l->test_wires[index], MUX_READ_HERE);
}

static mux_signal some(mux_circuit *circuit, mux_move move, mux_signal target) {
    if (target == MUX_NEVER)
        return MUX_NEVER;
    /* If a move leads to one node at most, <move>!a is <move>true & !<move>a, and the wire for `a`
     * stays sparse. */
    if (target == MUX_ALWAYS || ((target & 1) && move != MUX_MOVE_CHILD))
        return mux_signal_and(circuit, mux_signal_can_move(circuit, move),
                              some(circuit, move, target ^ 1) ^ 1);
    mux_signal carried = mux_move_carried(circuit, move, target);
    return mux_move_read(circuit, move, mux_wire_of(circuit, mux_move_wire_kind(move), carried));
}

static mux_signal count_signal(lowering *l, const mux_state *state) {
    mux_circuit *circuit = l->circuit;
    bool is_nth = state->transition == MUX_GO_NTH;
    mux_wire wire = {.made_by = is_nth ? MUX_STEP_NTH : MUX_STEP_COUNT,
                     .a = mux_wire_of(circuit, MUX_WIRE_NODES, l->signals[state->a]),
                     .index = state->index,
                     .axis = state->way};
    if (is_nth)
        wire.b = mux_wire_of(circuit, MUX_WIRE_NODES, l->signals[state->b]);
    mux_signal signal = mux_signal_read(circuit, mux_wire_add(circuit, wire), MUX_READ_HERE);
    if (is_nth)
        return signal;
    if (wire.axis == MUX_AXIS_CHILD)
        signal = some(circuit, MUX_MOVE_CHILD, signal);
    return signal ^ mux_counts_contain(l->wata->logic->counts.items[state->index], 0);
}

static mux_signal plain_signal(lowering *l, const mux_state *state) {
    switch (state->transition) {
    case MUX_GO_TRUE:
        return MUX_ALWAYS;
    case MUX_GO_NAME:
        return name_signal(l, state->index);
    case MUX_GO_VALUE:
        return value_signal(l, state->index);
    case MUX_GO_AND:
        return mux_signal_and(l->circuit, l->signals[state->a], l->signals[state->b]);
    case MUX_GO_OR:
        return mux_signal_or(l->circuit, l->signals[state->a], l->signals[state->b]);
    case MUX_GO_SOME:
        return some(l->circuit, state->way, l->signals[state->a]);
    case MUX_GO_ALL:
        return some(l->circuit, state->way, l->signals[state->a] ^ 1) ^ 1;
    default:
        return count_signal(l, state);
    }
}

static void lower_plain(lowering *l, mux_state_id id) {
    const mux_state *state = &l->wata->states.items[id];
    mux_signal signal = plain_signal(l, state) ^ state->negated;
    if (mux_signal_is_heavy(l->circuit, signal)) {
        uint32_t wire = mux_wire_of(l->circuit, MUX_WIRE_NODES, signal & ~1U);
        signal = mux_signal_read(l->circuit, wire, MUX_READ_HERE) ^ (signal & 1);
    }
    l->signals[id] = signal;
}

/* Where either fixpoint will do, take the one that grows from a few nodes by existential moves. */
static bool solves_dual(const mux_state *states, mux_component component) {
    int universal_lead = 0;
    for (uint32_t i = 0; i < component.count; i++)
        universal_lead +=
            (states[i].transition == MUX_GO_ALL) - (states[i].transition == MUX_GO_SOME);
    return component.unique ? universal_lead > 0 : component.accepting;
}

/* A component and its dual are solved once between them. */
static void lower_recursive(lowering *l, mux_component component) {
    const mux_state *states = l->wata->states.items + component.first;
    mux_signal *signals = l->signals + component.first;
    component.accepting = solves_dual(states, component);
    if (!l->solved[states[0].formula]) {
        mux_lower_fixpoint(l->circuit, l->wata, component, l->signals);
        for (uint32_t i = 0; i < component.count; i++)
            l->solved[states[i].formula] = 1 + (signals[i] ^ states[i].is_dual);
    }
    for (uint32_t i = 0; i < component.count; i++)
        signals[i] = (l->solved[states[i].formula] - 1) ^ states[i].is_dual;
}

static void connect_roots(lowering *l, size_t output_count) {
    mux_circuit *circuit = l->circuit;
    for (size_t i = 0; i < l->wata->initial.count && !circuit->failed; i++) {
        uint32_t wire = mux_wire_of(circuit, MUX_WIRE_NODES, l->signals[l->wata->initial.items[i]]);
        if (i < output_count)
            circuit->failed |= !MUX_PUSH(circuit->outputs, wire);
        else if (l->test_wires[i - output_count])
            circuit->wires.items[l->test_wires[i - output_count]].a = wire;
    }
}

bool mux_circuit_build(const mux_wata *wata, size_t output_count, mux_view view,
                       mux_circuit *circuit, mux_error *error) {
    mux_circuit_start(circuit);
    mux_arena arena = {0};
    lowering l = {wata,
                  circuit,
                  view,
                  MUX_NEW(&arena, mux_signal, wata->states.count),
                  MUX_NEW(&arena, mux_signal, wata->logic->nodes.count),
                  MUX_NEW(&arena, mux_signal, wata->logic->names.count),
                  MUX_NEW(&arena, uint32_t, wata->logic->values.count)};
    circuit->failed |= arena.failed;
    for (size_t i = 0; i < wata->components.count && !circuit->failed; i++) {
        mux_component component = wata->components.items[i];
        if (component.recursive)
            lower_recursive(&l, component);
        else
            lower_plain(&l, component.first);
    }
    connect_roots(&l, output_count);
    mux_arena_free(&arena);
    return !circuit->failed || mux_fail_memory(error);
}
