#include "ir/loop/support.h"

/* Constant supports, which need no entry. */
enum {
    NOWHERE = MUX_MAX_SUPPORT,
    EVERYWHERE
};

typedef struct finder {
    const mux_circuit *circuit;
    const mux_wire *step;
    const bool *ready;
    mux_support entries[MUX_MAX_SUPPORT];
    uint32_t count;
} finder;

static uint32_t entry(finder *f, mux_support_op op, uint32_t a, uint32_t b) {
    for (uint32_t i = 0; i < f->count; i++)
        if (f->entries[i].op == op && f->entries[i].a == a && f->entries[i].b == b)
            return i;
    if (f->count == MUX_MAX_SUPPORT)
        return EVERYWHERE;
    f->entries[f->count] = (mux_support){op, a, b};
    return f->count++;
}

static uint32_t combine(finder *f, mux_support_op op, uint32_t a, uint32_t b) {
    uint32_t decisive = op == MUX_SUPPORT_AND ? NOWHERE : EVERYWHERE;
    if (a == decisive || b == decisive)
        return decisive;
    return a >= NOWHERE || a == b ? b : b >= NOWHERE ? a : entry(f, op, a, b);
}

static uint32_t support_of(finder *f, uint32_t id) {
    mux_gate gate = f->circuit->gates.items[id];
    switch (gate.op) {
    case MUX_GATE_ZERO:
        return NOWHERE;
    case MUX_GATE_NAME:
        return entry(f, MUX_SUPPORT_NAME, gate.a, 0);
    case MUX_GATE_READ:
        if (gate.a - f->step->first < f->step->count)
            return NOWHERE;
        return f->ready && !f->ready[gate.a] ? EVERYWHERE
                                             : entry(f, MUX_SUPPORT_WIRE, gate.a, gate.read);
    case MUX_GATE_AND:
    case MUX_GATE_OR: {
        uint32_t a = support_of(f, gate.a), b = support_of(f, gate.b);
        return combine(f, gate.op == MUX_GATE_AND ? MUX_SUPPORT_AND : MUX_SUPPORT_OR, a, b);
    }
    case MUX_GATE_AND_NOT:
    case MUX_GATE_CLOSE:
        return support_of(f, gate.a);
    default:
        return EVERYWHERE;
    }
}

/* Copies the entries that `whole` uses, and no others. */
static mux_support_list keep(const finder *f, uint32_t whole, mux_arena *arena) {
    bool used[MUX_MAX_SUPPORT] = {0};
    uint32_t places[MUX_MAX_SUPPORT], count = 0;
    used[whole] = true;
    for (uint32_t i = whole + 1; i--;)
        if (used[i] && f->entries[i].op >= MUX_SUPPORT_AND)
            used[f->entries[i].a] = used[f->entries[i].b] = true;
    mux_support *entries = MUX_NEW(arena, mux_support, whole + 1);
    bool reads_wires = false;
    for (uint32_t i = 0; entries && i <= whole; i++) {
        if (!used[i])
            continue;
        mux_support kept = f->entries[i];
        if (kept.op >= MUX_SUPPORT_AND)
            kept = (mux_support){kept.op, places[kept.a], places[kept.b]};
        reads_wires |= kept.op == MUX_SUPPORT_WIRE;
        entries[places[i] = count++] = kept;
    }
    return (mux_support_list){entries, count, reads_wires};
}

mux_support_list mux_support_of(const mux_circuit *circuit, mux_wire_range wires, const bool *ready,
                                mux_region need, mux_arena *arena) {
    static const mux_support all = {MUX_SUPPORT_ALL, 0, 0};
    finder f = {circuit, &circuit->wires.items[wires.first], .ready = ready};
    uint32_t whole = NOWHERE;
    for (uint32_t i = 0; i < wires.count; i++)
        whole = combine(&f, MUX_SUPPORT_OR, whole, support_of(&f, f.step[i].gate));
    if (need.wire != MUX_NONE)
        whole =
            combine(&f, MUX_SUPPORT_AND, whole, entry(&f, MUX_SUPPORT_WIRE, need.wire, need.read));
    if (whole >= NOWHERE)
        return (mux_support_list){&all, whole == EVERYWHERE, false};
    return keep(&f, whole, arena);
}
