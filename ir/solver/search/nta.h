/* A 2WATA as a one-way nondeterministic tree automaton (NTA), in decision diagrams.
 *
 * Its state is a set of demands that a node's binary parent makes of the node's subtree:
 *   - for a state that moves down, that its target holds at this node;
 *   - for a state that moves up, that the subtree does not rely on it;
 *   - for a detour (detours.h), that its move down is proved without its move up.
 * The last kind is the annotation of Calvanese et al., and exists only where runs can be cyclic. A
 * subtree that meets some demands also meets fewer, so no strategy need be guessed: a node's rules
 * only say that its own demands follow from its letter and from the demands that it passes on.
 *
 * Each demand has two adjacent variables: first as made of the node, then as made by it. */
#pragma once

#include "ir/solver/alphabet/alphabet.h"
#include "ir/solver/search/order.h"
#include "ir/wata/detours.h"

typedef enum mux_place {
    MUX_FIRST_CHILD,
    MUX_NEXT_SIBLING,
    MUX_ROOT,
    MUX_PLACE_COUNT,
    MUX_SIDE_COUNT = MUX_ROOT /* the first two are also a node's two sides */
} mux_place;

typedef MUX_ARRAY(mux_bdd) mux_bdds;

typedef struct mux_nta {
    const mux_wata *wata; /* borrowed */
    mux_bdd_session *session;
    mux_alphabet alphabet;
    uint32_t variable_count;

    /* Their conjunction relates the demands of a node in that place, its letter, and the demands
     * that it makes. The root must satisfy the first initial state. */
    mux_bdds rules[MUX_PLACE_COUNT];

    mux_bdd made[MUX_SIDE_COUNT];    /* the variables of the demands that a node makes */
    mux_bdd missing[MUX_SIDE_COUNT]; /* those demands that the lack of a subtree meets */
    mux_bdd_substitution *as_made;   /* from the first variable of each demand to the second, */
    mux_bdd_substitution *as_met;    /* and back */

    mux_bdd *proved;   /* by state: the letters and demands that prove it at a node */
    uint32_t *demands; /* for each state that moves, and then for each detour */
    mux_detours detours;
} mux_nta;

/* The moves must be binary, and no count be left. It opens the process's one session of decision
 * diagrams. Free `nta` even after a failure. */
bool mux_nta_build(const mux_wata *wata, mux_regulars *pool, mux_view view, mux_ordering ordering,
                   size_t most_bytes, mux_nta *nta, mux_error *error);
void mux_nta_free(mux_nta *nta);
