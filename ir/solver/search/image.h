/* One step of the NTA from the leaves up: image computation with a partitioned transition relation.
 * The rules are conjoined only into small clusters, and each variable is quantified right after the
 * last cluster that has it. */
#pragma once

#include "ir/solver/search/nta.h"

typedef struct mux_cluster {
    mux_bdd rules, last_used;
} mux_cluster;

typedef struct mux_stepper {
    const mux_nta *nta;
    MUX_ARRAY(mux_cluster) clusters;
    mux_bdd sibling_only; /* the demands on the sibling that no cluster after the first has */
    mux_map answers;      /* many states of a schema ask the same */
    bool failed;          /* for lack of memory */
} mux_stepper;

void mux_stepper_init(mux_stepper *stepper, const mux_nta *nta, mux_place place);
void mux_stepper_free(mux_stepper *stepper);

/* The demands that a node can meet, as made by its binary parent. `node` has its letters with the
 * demands that its children can meet; `rest` has those that its later siblings can. The arguments
 * must be held for as long as the stepper is used; the result is left held. */
mux_bdd mux_stepper_advance(mux_stepper *stepper, mux_bdd node, mux_bdd rest);

/* The part of `ways`, a set of letters and demands made, in which the node meets `demands`, a cube
 * of those made of it. */
mux_bdd mux_ways_to_meet(const mux_stepper *stepper, mux_bdd demands, mux_bdd ways);
