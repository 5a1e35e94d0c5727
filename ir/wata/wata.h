/* The two-way weak alternating tree automaton. A state is a formula in negation normal form; its
 * transition tests the node, or sends copies to other states, here or one move away. */
#pragma once

#include "ir/logic/formula.h"

typedef uint32_t mux_state_id;

typedef enum mux_transition {
    MUX_GO_TRUE, /* false if negated */
    MUX_GO_NAME, /* names[index] of the logic, or its negation */
    MUX_GO_VALUE,
    MUX_GO_AND, /* a and b, at this node; a == b hands over to one state */
    MUX_GO_OR,
    MUX_GO_SOME,  /* a at some node one move away */
    MUX_GO_ALL,   /* a at every such node */
    MUX_GO_COUNT, /* as in the formula, or its negation; a and b lie in lower components */
    MUX_GO_NTH
} mux_transition;

typedef struct mux_state {
    mux_transition transition;
    bool negated;      /* of a test or a count */
    uint8_t way;       /* a mux_move or a mux_axis */
    mux_state_id a, b; /* MUX_NONE where unused */
    uint32_t index;
    uint32_t component;
    mux_str name;        /* of a variable that it stands for, or empty */
    mux_formula formula; /* it holds where this does, or with `is_dual` where this does not */
    bool is_dual;
} mux_state;

static inline bool mux_state_moves(const mux_state *state) {
    return state->transition == MUX_GO_SOME || state->transition == MUX_GO_ALL;
}

/* A class of the weakness partition: states that can all reach each other. */
typedef struct mux_component {
    mux_state_id first;
    uint32_t count;
    bool recursive; /* a run can stay in it */
    bool accepting; /* and may do so for ever */
    bool unique;    /* its fixpoint is, so `accepting` makes no difference */
    uint32_t moves; /* 1 << move, for each move between two of its states */
} mux_component;

/* States are sorted by component, and transitions lead only to the same or a lower component. */
typedef struct mux_wata {
    const mux_logic *logic; /* borrowed, for the tests */
    MUX_ARRAY(mux_state) states;
    MUX_ARRAY(mux_component) components;
    MUX_ARRAY(mux_state_id) initial; /* one for each root */
} mux_wata;

/* The view must have been fixed. Free `wata` even after a failure. */
bool mux_wata_build(const mux_logic *logic, const mux_formula *roots, size_t count, mux_wata *wata,
                    mux_error *error);
void mux_wata_free(mux_wata *wata);
