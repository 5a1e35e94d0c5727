/* Cuts every cycle of a recursive component with a wire. An accepting component is solved as its
 * dual, so all wires start empty and only grow. */
#include "ir/loop/fixpoint.h"

typedef enum progress {
    UNSEEN,
    OPEN,
    DONE
} progress;

/* One state of the component. Each of its wires is 0 until something needs it. */
typedef struct member {
    uint32_t stored;                /* read at the same node or a sibling */
    uint32_t moved[MUX_MOVE_COUNT]; /* for a vertical move */
    uint32_t onward;                /* it holds here and at all later siblings */
    uint32_t every_child;           /* `onward`, for the parent of a first child */
    mux_signal signal;
    progress progress;
} member;

typedef struct cutter {
    mux_circuit *circuit;
    const mux_state *states;
    const mux_signal *lower_signals;
    mux_component component;
    member *members;
    MUX_ARRAY(mux_state_id) stack;
} cutter;

static member *member_of(const cutter *c, mux_state_id id) {
    return id >= c->component.first ? &c->members[id - c->component.first] : NULL;
}

static uint32_t need_wire(cutter *c, uint32_t *wire, mux_wire_kind kind) {
    if (!*wire)
        *wire = mux_wire_add(c->circuit, (mux_wire){kind, .made_by = MUX_STEP_FIXPOINT});
    return *wire;
}

static mux_signal read_stored(cutter *c, member *m) {
    return mux_signal_read(c->circuit, need_wire(c, &m->stored, MUX_WIRE_NODES), MUX_READ_HERE);
}

static mux_signal move_signal(cutter *c, const mux_state *state) {
    member *target = member_of(c, state->a);
    mux_move move = state->way;
    bool universal = (state->transition == MUX_GO_ALL) != c->component.accepting;
    mux_wire_kind kind = mux_move_wire_kind(move);
    uint32_t *wire = kind == MUX_WIRE_NODES ? &target->stored : &target->moved[move];
    if (universal && move == MUX_MOVE_CHILD) {
        need_wire(c, &target->onward, MUX_WIRE_NODES);
        wire = &target->every_child;
    }
    mux_signal signal = mux_move_read(c->circuit, move, need_wire(c, wire, kind));
    return universal ? mux_signal_or(c->circuit, mux_signal_can_move(c->circuit, move) ^ 1, signal)
                     : signal;
}

/* A state that is still open closes a cycle without a move, and a heavy one costs too much to
 * compute again: both are read from a wire. */
static mux_signal operand_signal(cutter *c, mux_state_id id) {
    member *m = member_of(c, id);
    if (!m)
        return c->lower_signals[id] ^ c->component.accepting;
    return m->progress == DONE && !mux_signal_is_heavy(c->circuit, m->signal) ? m->signal
                                                                              : read_stored(c, m);
}

static bool descend(cutter *c, mux_state_id id) {
    member *m = member_of(c, id);
    if (!m || m->progress != UNSEEN)
        return false;
    m->progress = OPEN;
    c->circuit->failed |= !MUX_PUSH(c->stack, id);
    return true;
}

static void find_signals(cutter *c, mux_state_id root) {
    descend(c, root);
    while (c->stack.count && !c->circuit->failed) {
        mux_state_id id = c->stack.items[c->stack.count - 1];
        const mux_state *state = &c->states[id];
        member *m = member_of(c, id);
        if (mux_state_moves(state)) {
            m->signal = move_signal(c, state);
        } else if (descend(c, state->a) || descend(c, state->b)) {
            continue;
        } else {
            bool conjunction = (state->transition == MUX_GO_AND) != c->component.accepting;
            mux_signal a = operand_signal(c, state->a), b = operand_signal(c, state->b);
            m->signal = (conjunction ? mux_signal_and : mux_signal_or)(c->circuit, a, b);
        }
        m->progress = DONE;
        c->stack.count--;
    }
}

/* The signal as it would be if `known` held everywhere. */
static mux_signal assume(mux_circuit *circuit, mux_signal signal, mux_signal known) {
    mux_gate gate = circuit->gates.items[signal / 2];
    if (signal / 2 == known / 2)
        return MUX_ALWAYS ^ (signal & 1);
    if (!mux_gate_inputs(gate) || gate.op == MUX_GATE_CLOSE)
        return signal;
    mux_signal a = assume(circuit, gate.a * 2, known);
    if (gate.op == MUX_GATE_NOT)
        return a ^ 1 ^ (signal & 1);
    mux_signal b = assume(circuit, gate.b * 2, known) ^ (gate.op == MUX_GATE_AND_NOT);
    return (gate.op == MUX_GATE_OR ? mux_signal_or : mux_signal_and)(circuit, a, b) ^ (signal & 1);
}

/* A wire that reads itself at a sibling is X = g | p & <left>X, where p is its signal on the
 * assumption that the sibling holds. One carry chain then does the work of up to 64 rounds. */
static mux_signal close_over_siblings(mux_circuit *circuit, uint32_t wire, mux_signal signal) {
    for (mux_read read = MUX_READ_LEFT; read <= MUX_READ_RIGHT; read++) {
        mux_signal passes = assume(circuit, signal, mux_signal_read(circuit, wire, read));
        if (passes != signal)
            return mux_signal_of(circuit,
                                 (mux_gate){MUX_GATE_CLOSE, read, mux_signal_gate(circuit, signal),
                                            mux_signal_gate(circuit, passes)});
    }
    return signal;
}

static void define(mux_circuit *circuit, uint32_t wire, mux_signal signal) {
    circuit->wires.items[wire].gate = mux_signal_gate(circuit, signal);
}

static void define_wires(mux_circuit *circuit, const member *m) {
    mux_signal signal = m->signal;
    if (m->stored) {
        signal = close_over_siblings(circuit, m->stored, signal);
        define(circuit, m->stored, signal);
    }
    for (mux_move move = 0; move < MUX_MOVE_COUNT; move++)
        if (m->moved[move])
            define(circuit, m->moved[move], mux_move_carried(circuit, move, signal));
    if (m->onward) {
        mux_signal rest = mux_signal_or(circuit, mux_signal_can_move(circuit, MUX_MOVE_RIGHT) ^ 1,
                                        mux_signal_read(circuit, m->onward, MUX_READ_RIGHT));
        signal = close_over_siblings(circuit, m->onward, mux_signal_and(circuit, m->signal, rest));
        define(circuit, m->onward, signal);
        define(circuit, m->every_child, mux_move_carried(circuit, MUX_MOVE_FCHILD, signal));
    }
}

void mux_lower_fixpoint(mux_circuit *circuit, const mux_wata *wata, mux_component component,
                        mux_signal *signals) {
    cutter c = {circuit, wata->states.items, signals, component,
                .members = calloc(component.count, sizeof(member))};
    circuit->failed |= !c.members;
    uint32_t first_wire = (uint32_t)circuit->wires.count;
    for (uint32_t i = 0; i < component.count && !circuit->failed; i++)
        find_signals(&c, component.first + i);
    for (uint32_t i = 0; i < component.count && !circuit->failed; i++) {
        member *m = &c.members[i];
        bool is_stored = m->stored || mux_signal_is_heavy(circuit, m->signal);
        signals[component.first + i] =
            (is_stored ? read_stored(&c, m) : m->signal) ^ component.accepting;
        define_wires(circuit, m);
    }
    for (size_t wire = first_wire; wire < circuit->wires.count; wire++) {
        circuit->wires.items[wire].first = first_wire;
        circuit->wires.items[wire].count = (uint32_t)circuit->wires.count - first_wire;
    }
    free(c.members);
    free(c.stack.items);
}
