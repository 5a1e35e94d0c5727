#include "ir/path/order.h"

#include "ir/path/closures.h"

/* Item n holds where at least n nodes are counted. */
typedef struct tally {
    mux_formula at_least[XP_MOST_IN_ORDER + 1];
} tally;

typedef struct tallies {
    tally below;   /* the descendants */
    tally subtree; /* those and the node itself */
    tally beyond;  /* the subtrees of its siblings to one side */
} tallies;

static mux_formula exactly(mux_logic *logic, const tally *t, uint32_t n) {
    return mux_and(logic, t->at_least[n], mux_not(logic, t->at_least[n + 1]));
}

static mux_formula declare(mux_logic *logic) {
    return mux_declare(logic, (mux_str){0}, MUX_LEAST);
}

static tallies take_tallies(xp_compiler *c, mux_formula counted, mux_move side, uint32_t most) {
    mux_logic *logic = c->logic;
    counted = mux_xp_without_attributes(c, counted);
    mux_formula any = mux_xp_closure(c, MUX_MOVE_CHILD, counted);
    tallies all = {{{MUX_TRUE, mux_some(logic, MUX_MOVE_CHILD, any)}},
                   {{MUX_TRUE, any}},
                   {{MUX_TRUE, mux_xp_beyond(c, side, any)}}};
    for (uint32_t n = 2; n <= most; n++) {
        mux_formula row = declare(logic); /* in the subtree and beyond it together */
        all.below.at_least[n] = mux_some(logic, MUX_MOVE_CHILD, row);
        all.subtree.at_least[n] = mux_or(logic, all.below.at_least[n],
                                         mux_and(logic, counted, all.below.at_least[n - 1]));
        all.beyond.at_least[n] = mux_some(logic, side, row);
        mux_formula sum = MUX_FALSE;
        for (uint32_t own = 0; own <= n; own++)
            sum = mux_or(logic, sum,
                         mux_and(logic, all.subtree.at_least[own], all.beyond.at_least[n - own]));
        mux_define(logic, row, sum);
    }
    return all;
}

mux_formula mux_xp_has_descendants(xp_compiler *c, mux_formula counted, uint32_t least) {
    return take_tallies(c, counted, MUX_MOVE_RIGHT, least).below.at_least[least];
}

mux_formula mux_xp_innermost(xp_compiler *c, mux_formula set) {
    return mux_and(c->logic, set, mux_not(c->logic, mux_xp_has_descendants(c, set, 1)));
}

/* A state of the walk is a phase, which says where the wanted node lies, and the number of counted
 * nodes that are still to be passed. */
typedef enum phase {
    START,
    END,
    LEAVE, /* beyond this subtree */
    ENTER, /* below the parent; only the first child in the walk's order goes on */
    ROW,   /* in this subtree, or in that of a sibling further on */
    SEEK,  /* in this subtree */
    PHASE_COUNT
} phase;

typedef struct state {
    phase phase;
    uint32_t to_pass;
} state;

typedef struct walk {
    xp_compiler *c;
    bool forwards;
    mux_move side; /* to the left, it runs against document order */
    mux_formula counted;
    tallies tallies;
    mux_formula variables[PHASE_COUNT][XP_MOST_IN_ORDER], bodies[PHASE_COUNT][XP_MOST_IN_ORDER];
} walk;

#define STAY MUX_MOVE_COUNT

static mux_formula variable_of(walk *w, state s) {
    mux_formula *variable = &w->variables[s.phase][s.to_pass];
    if (!*variable)
        *variable = declare(w->c->logic);
    return *variable;
}

/* Where `guard` holds, the walk may make the move and change its state. A state's variable holds
 * where the walk gets to it, or if it is read backwards, from where it gets to the end. */
static void add_edge(walk *w, state from, mux_formula guard, mux_move move, state to) {
    mux_logic *logic = w->c->logic;
    mux_formula way = variable_of(w, w->forwards ? from : to);
    if (w->forwards)
        way = mux_and(logic, way, guard);
    if (move != STAY)
        way = mux_some(logic, w->forwards ? mux_converse(move) : move, way);
    if (!w->forwards)
        way = mux_and(logic, guard, way);
    state defined = w->forwards ? to : from;
    mux_formula *body = &w->bodies[defined.phase][defined.to_pass];
    *body = mux_or(logic, *body, way);
}

static void add_descent(walk *w, state from, mux_formula guard, uint32_t n) {
    guard = mux_and(w->c->logic, guard, w->tallies.below.at_least[n + 1]);
    add_edge(w, from, guard, MUX_MOVE_CHILD, (state){ENTER, n});
}

static void add_seeking(walk *w, uint32_t n) {
    mux_logic *logic = w->c->logic;
    state seek = {SEEK, n}, end = {END, 0};
    if (w->side == MUX_MOVE_LEFT) { /* a node comes after its descendants */
        add_descent(w, seek, MUX_TRUE, n);
        add_edge(w, seek, mux_and(logic, w->counted, exactly(logic, &w->tallies.below, n)), STAY,
                 end);
        return;
    }
    add_descent(w, seek, mux_not(logic, w->counted), n);
    if (n)
        add_descent(w, seek, w->counted, n - 1);
    else
        add_edge(w, seek, w->counted, STAY, end);
}

static void add_row(walk *w, uint32_t n) {
    mux_logic *logic = w->c->logic;
    const tally *subtree = &w->tallies.subtree;
    state row = {ROW, n};
    mux_formula is_first = mux_not(logic, mux_some(logic, mux_converse(w->side), MUX_TRUE));
    add_edge(w, (state){ENTER, n}, is_first, STAY, row);
    add_edge(w, row, subtree->at_least[n + 1], STAY, (state){SEEK, n});
    for (uint32_t own = 0; own <= n; own++)
        add_edge(w, row, exactly(logic, subtree, own), w->side, (state){ROW, n - own});
}

static void add_leaving(walk *w, uint32_t n) {
    state leave = {LEAVE, n};
    add_edge(w, leave, w->tallies.beyond.at_least[n + 1], w->side, (state){ROW, n});
    for (uint32_t passed = 0; passed <= n; passed++)
        add_edge(w, leave, exactly(w->c->logic, &w->tallies.beyond, passed), MUX_MOVE_PARENT,
                 (state){LEAVE, n - passed});
}

mux_formula mux_xp_in_order(xp_compiler *c, const xp_hop *hop, mux_counts before, bool forwards,
                            mux_formula far_end) {
    if (far_end == MUX_FALSE)
        return MUX_FALSE;
    bool leaves = hop->axis == MUX_AXIS_FOLLOWING || hop->axis == MUX_AXIS_PRECEDING;
    mux_move side =
        hop->axis == MUX_AXIS_PRECEDING || hop->from_end ? MUX_MOVE_LEFT : MUX_MOVE_RIGHT;
    walk w = {c, forwards, side, hop->counted,
              .tallies = take_tallies(c, hop->counted, side, before.most + 1)};
    state start = {START, 0};
    w.variables[forwards ? START : END][0] = far_end;
    for (uint32_t n = 0; n <= before.most; n++) {
        add_seeking(&w, n);
        add_row(&w, n);
        if (leaves)
            add_leaving(&w, n);
        if (mux_counts_contain(before, n) && hop->axis == MUX_AXIS_DESCENDANT)
            add_descent(&w, start, MUX_TRUE, n);
        else if (mux_counts_contain(before, n))
            add_edge(&w, start, MUX_TRUE, STAY, (state){leaves ? LEAVE : SEEK, n});
    }
    /* Implied, but it lets ir/wata/reach.c see that the walk stays within a record. */
    mux_formula inside =
        forwards && !leaves ? mux_xp_beyond(c, MUX_MOVE_PARENT, far_end) : MUX_TRUE;
    for (uint32_t n = 0; n <= before.most; n++)
        w.bodies[ROW][n] = mux_and(c->logic, inside, w.bodies[ROW][n]);
    for (phase p = LEAVE; p < PHASE_COUNT; p++)
        for (uint32_t n = 0; n <= before.most; n++)
            if (w.variables[p][n])
                mux_define(c->logic, w.variables[p][n], w.bodies[p][n]);
    return w.bodies[forwards ? END : START][0];
}
