/* Emptiness of the product of an NTA and a universe, as a least fixpoint from the leaves up. For
 * each state of the universe, one decision diagram has the demands that its subtrees can meet.
 * Rounds lengthen the lists of siblings until that adds nothing, and only then go a level deeper.
 * Growing both at once would pass through sets like "what fits into r steps", which have far larger
 * diagrams. */
#pragma once

#include "ir/solver/search/image.h"
#include "ir/solver/search/universe.h"

/* A set as it was after some round. All are kept, so that a tree can be read off them. */
typedef struct mux_layer {
    uint32_t round;
    mux_bdd met; /* by the end of that round */
} mux_layer;

typedef MUX_ARRAY(mux_layer) mux_layers;

typedef struct mux_search {
    const mux_nta *nta; /* both borrowed */
    const mux_universe *universe;
    mux_stepper steppers[MUX_PLACE_COUNT];
    struct mux_history {
        bool needed;
        mux_layers layers;
    } * histories[MUX_SIDE_COUNT]; /* by state */
    mux_layers *choices;           /* letters, with the demands that the children can meet */
    uint32_t round, last_extended[MUX_PLACE_COUNT];
    bool found; /* the root's rules can be met */
    bool done;
    bool failed;
} mux_search;

/* Free `search` even after a failure. */
bool mux_search_start(mux_search *search, const mux_nta *nta, const mux_universe *universe,
                      mux_error *error);
void mux_search_free(mux_search *search);

/* Call it until `done`. */
bool mux_search_round(mux_search *search, mux_error *error);

mux_bdd mux_met_before(const mux_layers *layers, uint32_t round);

/* A sketch is the tree that a search has found, in document order, with sets of letters. */
typedef struct mux_sketch_node {
    const mux_node_class *node_class;
    uint32_t parent; /* MUX_NONE at the top */
    mux_bdd letters; /* any one will do, whatever the other nodes have */
} mux_sketch_node;

typedef MUX_ARRAY(mux_sketch_node) mux_sketch;

enum {
    MUX_MOST_SKETCH_NODES = 100000 /* the smallest tree can be exponential in the query */
};

/* Appends the nodes. The NTA's session holds their letters. */
bool mux_sketch_tree(mux_search *search, mux_sketch *sketch, mux_error *error);
