/* What the constructions on explicit automata share: a session of decision diagrams, the alphabet,
 * and the limit on their size.
 *
 * A letter is what one node shows: a bit for each track, which marks a set of nodes, and the
 * outcome of each test. The variables are, from the top: tracks, tests, the bits of a state's
 * number, and spare ones. */
#pragma once

#include "ir/automata/limit.h"
#include "ir/logic/formula.h"
#include "ir/symbolic/bdd.h"

enum {
    MUX_STATE_BITS = 20,
    MUX_MOST_LETTER_BITS = 2048 /* passes recurse once for each */
};

typedef struct mux_workspace_shape {
    mux_view view;
    const mux_formula *tests; /* name and value tests or constants; may repeat */
    size_t test_count;
    uint32_t tracks, spares;
    uint32_t most_states;
} mux_workspace_shape;

typedef struct mux_workspace {
    mux_logic *logic; /* borrowed */
    mux_bdd_session *bdd;
    mux_view view;
    uint32_t first_test, first_state_bit, first_spare;
    uint32_t most_states;
    size_t most_cells; /* of a table, and the most rules */
    bool too_large, out_of_memory;

    mux_intern tests;
    mux_bdd valid;               /* the outcomes that one node can have together */
    mux_bdd *meanings;           /* of each test */
    MUX_ARRAY(mux_bdd) numerals; /* of each number, once asked for */
    mux_intern covers;           /* the intervals that mux_label_of has met */
    MUX_ARRAY(struct mux_cover) cover_results;
} mux_workspace;

/* Close it even after a failure. */
bool mux_workspace_open(mux_workspace *space, mux_logic *logic, const mux_workspace_shape *shape,
                        mux_error *error);
void mux_workspace_close(mux_workspace *space);

bool mux_workspace_ok(const mux_workspace *space);

/* Reports the failure, if there is one. `what` names the automaton that grew too large. */
bool mux_workspace_check(const mux_workspace *space, const char *what, mux_error *error);

/* Return their argument, and fail the workspace if it is false. */
bool mux_allocated(mux_workspace *space, bool allocated);
bool mux_within_limit(mux_workspace *space, bool within);

/* The last step of opening. */
void mux_make_alphabet(mux_workspace *space);

/* The letters that pass one of the shape's tests. An impossible letter, such as one with two names,
 * behaves like some possible one, so automata spend no states on it. */
mux_bdd mux_letters_of(const mux_workspace *space, mux_formula test);

/* The converse, for a Boolean function of such sets. The formula is negated only at its tests. */
mux_formula mux_label_of(mux_workspace *space, mux_bdd letters);

/* The diagram that spells a number, and back. A disjunction of numerals is a set of numbers. */
mux_bdd mux_numeral(mux_workspace *space, uint32_t number);
uint32_t mux_number_of(mux_bdd numeral);

/* `diagram` with `variable` fixed, which must not lie below its top. */
static inline mux_bdd mux_cofactor(mux_bdd diagram, uint32_t variable, bool value) {
    bool branches = diagram > MUX_BDD_TRUE && mux_bdd_top(diagram) == variable;
    return branches ? mux_bdd_branch(diagram, value) : diagram;
}

/* MUX_NONE for a constant. */
static inline uint32_t mux_top_variable(mux_bdd diagram) {
    return diagram > MUX_BDD_TRUE ? mux_bdd_top(diagram) : MUX_NONE;
}

/* Whether no node passes both tests. */
bool mux_tests_exclude(const mux_logic *logic, mux_formula a, mux_formula b);
