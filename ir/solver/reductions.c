#include "ir/solver/reductions.h"

#include <stdio.h>

#include "ir/logic/mark.h"

enum {
    MOST_PLACES = 8 /* the formulas that count this far are quadratic in it */
};

mux_formula mux_somewhere(mux_logic *logic, mux_formula a) {
    return mux_eventually(logic, MUX_MOVE_CHILD, a);
}

mux_formula mux_everywhere(mux_logic *logic, mux_formula a) {
    return mux_not(logic, mux_somewhere(logic, mux_not(logic, a)));
}

mux_formula mux_is_root(mux_logic *logic) {
    return mux_and(logic, mux_is_kind(logic, MUX_ELEMENT),
                   mux_all_elements(logic, MUX_MOVE_PARENT, MUX_FALSE));
}

mux_formula mux_at_root(mux_logic *logic, mux_formula a) {
    mux_formula root = mux_and(logic, mux_is_kind(logic, MUX_ELEMENT), a);
    mux_formula above = mux_some(logic, MUX_MOVE_CHILD, root);
    return mux_or(logic, root, mux_and(logic, mux_is_kind(logic, MUX_DOCUMENT), above));
}

/* A counter in unary: for each n up to `most`, the nodes at which some number is at least n. */
typedef struct tally {
    uint32_t most;
    mux_formula at_least[MOST_PLACES + 1];
} tally;

static tally one_if(uint32_t most, mux_formula a) {
    return (tally){most, {MUX_TRUE, a}};
}

static tally sum(mux_logic *logic, tally a, tally b) {
    tally total = one_if(a.most, MUX_FALSE);
    for (uint32_t n = 1; n <= a.most; n++)
        for (uint32_t i = 0; i <= n; i++)
            total.at_least[n] =
                mux_or(logic, total.at_least[n], mux_and(logic, a.at_least[i], b.at_least[n - i]));
    return total;
}

/* Zero where the move leads nowhere. */
static tally across(mux_logic *logic, mux_move move, tally a) {
    for (uint32_t n = 1; n <= a.most; n++)
        a.at_least[n] = mux_some(logic, move, a.at_least[n]);
    return a;
}

static tally declare(mux_logic *logic, uint32_t most) {
    tally variables = one_if(most, MUX_FALSE);
    for (uint32_t n = 1; n <= most; n++)
        variables.at_least[n] = mux_declare(logic, (mux_str){0}, MUX_UNIQUE);
    return variables;
}

static tally define(mux_logic *logic, tally variables, tally bodies) {
    for (uint32_t n = 1; n <= variables.most; n++)
        mux_define(logic, variables.at_least[n], bodies.at_least[n]);
    return variables;
}

/* Over this node, its later siblings, and all below them. */
static tally from_here_on(mux_logic *logic, tally here) {
    tally total = declare(logic, here.most);
    tally beyond =
        sum(logic, across(logic, MUX_MOVE_FCHILD, total), across(logic, MUX_MOVE_RIGHT, total));
    return define(logic, total, sum(logic, here, beyond));
}

/* A cheaper sum, for when at most one of the two is not zero. */
static tally either(mux_logic *logic, tally a, tally b) {
    for (uint32_t n = 1; n <= a.most; n++)
        a.at_least[n] = mux_or(logic, a.at_least[n], b.at_least[n]);
    return a;
}

/* Over the nodes before this one in document order, or after it. */
static tally outside(mux_logic *logic, tally here, bool after) {
    tally all = from_here_on(logic, here), total = declare(logic, here.most);
    tally below = across(logic, MUX_MOVE_FCHILD, all), later = across(logic, MUX_MOVE_RIGHT, all);
    tally at_parent = sum(logic, total, after ? later : here);
    tally at_left = after ? total : sum(logic, at_parent, below);
    define(logic, total,
           either(logic, across(logic, MUX_MOVE_FCHILD_OF, at_parent),
                  across(logic, MUX_MOVE_LEFT, at_left)));
    return after ? sum(logic, total, sum(logic, below, later)) : total;
}

mux_formula mux_exactly_one(mux_logic *logic, mux_formula a) {
    tally total = from_here_on(logic, one_if(2, a));
    return mux_and(logic, total.at_least[1], mux_not(logic, total.at_least[2]));
}

mux_formula mux_picked(const mux_selection *selection) {
    mux_logic *logic = selection->logic;
    mux_pick pick = selection->outline.pick;
    mux_counts places = pick.places;
    bool bounded = places.most != MUX_UNBOUNDED;
    if (mux_picks_all(pick))
        return selection->selected;
    uint32_t most = bounded ? places.most : places.least;
    if (most > MOST_PLACES || (!bounded && places.modulus > 1)) {
        char name[80];
        snprintf(name, sizeof name, "pick %u %d %u %u %u %u", selection->selected, pick.from_end,
                 places.least, places.most, places.modulus, places.remainder);
        return mux_and(logic, selection->selected, mux_mark(logic, name));
    }
    tally others = outside(logic, one_if(most, selection->selected), pick.from_end);
    mux_formula kept = MUX_FALSE;
    for (uint32_t place = 1; place <= most; place++) {
        mux_formula further = bounded ? others.at_least[place] : MUX_FALSE;
        if (mux_counts_contain(places, place))
            kept = mux_or(logic, kept,
                          mux_and(logic, others.at_least[place - 1], mux_not(logic, further)));
    }
    return mux_and(logic, selection->selected, kept);
}
