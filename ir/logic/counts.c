/* Unfolds counts into fixpoints, with a state for each number that has to be told apart. */
#include <inttypes.h>

#include "ir/logic/rewrite.h"

typedef struct unfolding {
    uint32_t most_states;
    bool all;
    uint64_t refused; /* the states of the last count that stayed */
} unfolding;

static mux_move move_along(mux_axis axis) {
    switch (axis) {
    case MUX_AXIS_ANCESTOR:
        return MUX_MOVE_PARENT;
    case MUX_AXIS_DESCENDANT:
        return MUX_MOVE_CHILD;
    case MUX_AXIS_PRECEDING_SIBLING:
        return MUX_MOVE_LEFT;
    default:
        return MUX_MOVE_RIGHT;
    }
}

static mux_formula choose(mux_logic *logic, mux_formula test, mux_formula yes, mux_formula no) {
    if (yes == no)
        return yes;
    return mux_or(logic, mux_and(logic, test, yes), mux_and(logic, mux_not(logic, test), no));
}

static mux_formula at_least(mux_logic *logic, mux_axis axis, mux_formula counted, uint32_t number) {
    mux_move move = move_along(axis);
    mux_formula enough = MUX_TRUE;
    for (uint32_t found = 1; found <= number; found++) {
        mux_formula next = mux_and(logic, counted, enough);
        enough = axis == MUX_AXIS_CHILD && found == number
                     ? mux_some(logic, MUX_MOVE_CHILD, next)
                     : mux_some(logic, move, mux_eventually(logic, move, next));
    }
    return enough;
}

/* states[r] holds where the count from here on, this node included, leaves the remainder r. */
static mux_formula remainder_beyond(mux_logic *logic, mux_move move, const mux_formula *states,
                                    uint32_t remainder) {
    return (remainder ? mux_some : mux_all)(logic, move, states[remainder]);
}

static mux_formula has_remainder(mux_logic *logic, mux_axis axis, mux_formula counted,
                                 mux_counts counts) {
    if (counts.modulus == 1)
        return MUX_TRUE;
    mux_move move = move_along(axis);
    const mux_formula *states = mux_declare_many(logic, counts.modulus);
    if (!states)
        return MUX_FALSE;
    for (uint32_t r = 0; r < counts.modulus; r++) {
        mux_formula one_fewer = remainder_beyond(logic, move, states, (r ? r : counts.modulus) - 1);
        mux_define(logic, states[r],
                   choose(logic, counted, one_fewer, remainder_beyond(logic, move, states, r)));
    }
    return remainder_beyond(logic, axis == MUX_AXIS_CHILD ? MUX_MOVE_FCHILD : move, states,
                            counts.remainder);
}

static mux_formula unfold_count(mux_logic *logic, mux_formula_node node, mux_counts counts) {
    /* The remainder alone already rules out the numbers below it. */
    uint32_t least = counts.least > counts.remainder ? counts.least : 0;
    mux_formula holds = at_least(logic, node.way, node.a, least);
    if (counts.most != MUX_UNBOUNDED)
        holds = mux_and(logic, holds,
                        mux_not(logic, at_least(logic, node.way, node.a, counts.most + 1)));
    return mux_and(logic, holds, has_remainder(logic, node.way, node.a, counts));
}

/* states[n] looks for the target after n counted nodes; without an upper end the last ones wrap. */
static mux_formula unfold_nth(mux_logic *logic, mux_formula_node node, mux_counts counts,
                              uint32_t size) {
    mux_move move = move_along(node.way);
    const mux_formula *states = mux_declare_many(logic, size);
    if (!states)
        return MUX_FALSE;
    mux_formula past_the_last = counts.most == MUX_UNBOUNDED ? states[counts.least] : MUX_FALSE;
    for (uint32_t n = 0; n < size; n++) {
        mux_formula next = mux_some(logic, move, n + 1 < size ? states[n + 1] : past_the_last);
        mux_formula onward = choose(logic, node.a, next, mux_some(logic, move, states[n]));
        mux_define(logic, states[n],
                   mux_counts_contain(counts, n) ? mux_or(logic, node.b, onward) : onward);
    }
    return mux_some(logic, move, states[0]);
}

static mux_formula unfold(mux_logic *logic, mux_formula_node node, void *context) {
    if (node.op != MUX_OP_COUNT && node.op != MUX_OP_NTH)
        return mux_rebuild(logic, node);
    unfolding *limits = context;
    mux_counts counts = logic->counts.items[node.index];
    uint64_t size = counts.most == MUX_UNBOUNDED ? (uint64_t)counts.least + counts.modulus
                                                 : (uint64_t)counts.most + 1;
    /* Remainders unfold into dense recursion, which is slower than counting. */
    if (size > limits->most_states || (counts.modulus > 1 && !limits->all)) {
        limits->refused = size;
        return mux_rebuild(logic, node);
    }
    return node.op == MUX_OP_COUNT ? unfold_count(logic, node, counts)
                                   : unfold_nth(logic, node, counts, (uint32_t)size);
}

bool mux_unfold_counts(mux_logic *logic, uint32_t most_states, bool all, mux_formula *roots,
                       size_t count, mux_error *error) {
    unfolding limits = {most_states, all, 0};
    if (!mux_rewrite(logic, unfold, &limits, roots, count, error))
        return false;
    return !(all && limits.refused) ||
           mux_fail(error, MUX_ERROR_LIMIT,
                    "a position or count needs %" PRIu64 " states, and the limit is %" PRIu32,
                    limits.refused, most_states);
}
