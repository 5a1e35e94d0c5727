#include "ir/path/machine.h"

enum {
    MOST_EDGES = 1024 /* also a bound on the edges times the size of a counter */
};

/* At each node, the guard of exactly one edge from a state holds. */
typedef struct edge {
    uint32_t from, to;
    mux_formula guard;
    bool keeps;
} edge;

/* It starts in state 0. */
struct xp_machine {
    mux_move move;
    bool from_self;
    uint32_t states;
    edge *edges;
    size_t edge_count;
};

/* Counts exactly below `threshold`, and from there on modulo `period`. */
typedef struct counter {
    uint64_t threshold, period;
} counter;

static uint64_t size_of(counter n) {
    return n.threshold + n.period;
}

static uint32_t increment(counter n, uint32_t value) {
    return value + 1 < size_of(n) ? value + 1 : (uint32_t)n.threshold;
}

/* Makes the counter large enough to tell which numbers are in the set. */
static counter widen(counter n, mux_counts set) {
    uint64_t threshold = set.most == MUX_UNBOUNDED ? set.least : set.most + UINT64_C(1);
    n.threshold = threshold > n.threshold ? threshold : n.threshold;
    for (uint64_t step = n.period; n.period % set.modulus && n.period <= MOST_EDGES;)
        n.period += step;
    return n;
}

static void add_alternative(xp_compiler *c, mux_formula variable, mux_formula guard,
                            mux_formula rest) {
    mux_logic *logic = c->logic;
    if (logic->failed)
        return;
    mux_formula body = logic->variables.items[mux_node_of(logic, variable).index].body;
    mux_define(logic, variable, mux_or(logic, body, mux_and(logic, rest, guard)));
}

static xp_machine *new_machine(xp_compiler *c, xp_machine machine, size_t room) {
    machine.edges = MUX_NEW(&c->arena, edge, room);
    machine.edge_count = 0;
    return machine.edges ? mux_arena_copy(&c->arena, &machine, 1, sizeof machine) : NULL;
}

static void add_edge(xp_machine *machine, edge way) {
    if (way.guard != MUX_FALSE)
        machine->edges[machine->edge_count++] = way;
}

const xp_machine *mux_xp_machine(xp_compiler *c, mux_axis axis, mux_formula listed) {
    mux_move move = axis == MUX_AXIS_FOLLOWING_SIBLING   ? MUX_MOVE_RIGHT
                    : axis == MUX_AXIS_PRECEDING_SIBLING ? MUX_MOVE_LEFT
                                                         : MUX_MOVE_PARENT;
    xp_machine *machine =
        new_machine(c, (xp_machine){move, axis == MUX_AXIS_ANCESTOR_OR_SELF, .states = 1}, 2);
    if (machine) {
        add_edge(machine, (edge){0, 0, listed, true});
        add_edge(machine, (edge){0, 0, mux_not(c->logic, listed), false});
    }
    return machine;
}

/* A formula for each state: if the machine leaves this node in that state, the number of nodes that
 * it has yet to keep is in the set. */
static mux_formula *look_ahead(xp_compiler *c, const xp_machine *machine, mux_counts set) {
    mux_logic *logic = c->logic;
    counter n = widen((counter){0, 1}, set);
    uint32_t size = (uint32_t)size_of(n), states = machine->states;
    mux_formula *entering = mux_declare_many(logic, (size_t)size * states);
    mux_formula *leaving = MUX_NEW(&c->arena, mux_formula, (size_t)size * states);
    if (!entering || !leaving)
        return NULL;
    for (uint32_t i = 0; i < size * states; i++)
        leaving[i] = (mux_counts_contain(set, i / states) ? mux_all : mux_some)(
            logic, machine->move, entering[i]);
    for (uint32_t kept = 0; kept < size; kept++)
        for (const edge *e = machine->edges; e < machine->edges + machine->edge_count; e++)
            add_alternative(c, entering[kept * states + e->from], e->guard,
                            leaving[(e->keeps ? increment(n, kept) : kept) * states + e->to]);
    return leaving;
}

static bool fits(const xp_machine *machine, xp_cases cases, counter *before) {
    counter after = *before = (counter){0, 1};
    for (size_t i = 0; i < cases.count; i++) {
        *before = widen(*before, cases.items[i].before);
        after = widen(after, cases.items[i].after);
    }
    return size_of(*before) * machine->edge_count <= MOST_EDGES &&
           size_of(after) * machine->edge_count <= MOST_EDGES;
}

const xp_machine *mux_xp_refine(xp_compiler *c, const xp_machine *machine, xp_cases cases) {
    mux_logic *logic = c->logic;
    counter n;
    if (!machine || !fits(machine, cases, &n)) {
        mux_xp_give_up(c);
        return NULL;
    }
    const mux_formula *ahead[XP_MOST_CASES] = {0};
    for (size_t i = 0; i < cases.count; i++)
        if (!xp_is_any_count(cases.items[i].after))
            ahead[i] = look_ahead(c, machine, cases.items[i].after);
    xp_machine *refined = new_machine(c, *machine, 2 * size_of(n) * machine->edge_count);
    for (uint32_t passed = 0; refined && passed < size_of(n); passed++) {
        refined->states = (passed + 1) * machine->states;
        for (const edge *e = machine->edges; e < machine->edges + machine->edge_count; e++) {
            mux_formula passes = MUX_FALSE;
            for (size_t i = 0; e->keeps && i < cases.count; i++)
                if (mux_counts_contain(cases.items[i].before, passed))
                    passes = mux_or(logic, passes,
                                    mux_and(logic, ahead[i] ? ahead[i][e->to] : MUX_TRUE,
                                            cases.items[i].holds));
            uint32_t from = passed * machine->states + e->from;
            uint32_t to = (e->keeps ? increment(n, passed) : passed) * machine->states + e->to;
            add_edge(refined, (edge){from, to, mux_and(logic, e->guard, passes), true});
            add_edge(refined,
                     (edge){from, to, mux_and(logic, e->guard, mux_not(logic, passes)), false});
        }
    }
    return refined;
}

mux_formula mux_xp_machine_from(xp_compiler *c, const xp_machine *machine, mux_formula context) {
    mux_logic *logic = c->logic;
    mux_formula *leaving = mux_declare_many(logic, machine->states), kept = MUX_FALSE;
    if (!leaving)
        return MUX_FALSE;
    if (!machine->from_self)
        add_alternative(c, leaving[0], MUX_TRUE, context);
    for (const edge *e = machine->edges; e < machine->edges + machine->edge_count; e++) {
        mux_formula entering = mux_some(logic, mux_converse(machine->move), leaving[e->from]);
        if (machine->from_self && !e->from)
            entering = mux_or(logic, context, entering);
        add_alternative(c, leaving[e->to], e->guard, entering);
        if (e->keeps)
            kept = mux_or(logic, kept, mux_and(logic, entering, e->guard));
    }
    return kept;
}

mux_formula mux_xp_machine_to(xp_compiler *c, const xp_machine *machine, mux_formula target) {
    mux_logic *logic = c->logic;
    mux_formula *entering = mux_declare_many(logic, machine->states);
    if (!entering)
        return MUX_FALSE;
    for (const edge *e = machine->edges; e < machine->edges + machine->edge_count; e++)
        add_alternative(c, entering[e->from], e->guard,
                        mux_or(logic, e->keeps ? target : MUX_FALSE,
                               mux_some(logic, machine->move, entering[e->to])));
    return machine->from_self ? entering[0] : mux_some(logic, machine->move, entering[0]);
}
