#include "ir/automata/workspace.h"

enum {
    CELLS_PER_STATE = 25,
    BASE_BYTES = 64 << 20,
    BYTES_PER_STATE = 16 << 10
};

_Static_assert(MUX_MOST_STATES < 1 << MUX_STATE_BITS, "a numeral can spell every state");

bool mux_workspace_open(mux_workspace *space, mux_logic *logic, const mux_workspace_shape *shape,
                        mux_error *error) {
    uint32_t most = shape->most_states < MUX_MOST_STATES ? shape->most_states : MUX_MOST_STATES;
    *space = (mux_workspace){.logic = logic,
                             .view = shape->view,
                             .first_test = shape->tracks,
                             .most_states = most,
                             .most_cells = (size_t)most * CELLS_PER_STATE};
    for (size_t i = 0; i < shape->test_count; i++)
        if (shape->tests[i] > MUX_TRUE &&
            mux_intern_add(&space->tests, &shape->tests[i], sizeof(mux_formula)) == MUX_NONE)
            return mux_fail_memory(error);
    size_t letter_bits = shape->tracks + space->tests.keys.count;
    if (letter_bits > MUX_MOST_LETTER_BITS)
        return mux_fail(error, MUX_ERROR_LIMIT,
                        "a tree automaton can have at most %d distinct tests and variables",
                        MUX_MOST_LETTER_BITS);
    space->first_state_bit = (uint32_t)letter_bits;
    space->first_spare = space->first_state_bit + MUX_STATE_BITS;
    space->bdd = mux_bdd_open((size_t)space->first_spare + shape->spares,
                              BASE_BYTES + (size_t)most * BYTES_PER_STATE, error);
    if (!space->bdd)
        return false;
    mux_make_alphabet(space);
    return mux_workspace_check(space, "the alphabet", error);
}

void mux_workspace_close(mux_workspace *space) {
    mux_bdd_close(space->bdd);
    mux_intern_free(&space->tests);
    mux_intern_free(&space->covers);
    free(space->meanings);
    free(space->numerals.items);
    free(space->cover_results.items);
    *space = (mux_workspace){0};
}

bool mux_workspace_ok(const mux_workspace *space) {
    return !space->too_large && !space->out_of_memory && !mux_bdd_failed(space->bdd);
}

bool mux_workspace_check(const mux_workspace *space, const char *what, mux_error *error) {
    mux_error cause = {0};
    if (space->out_of_memory)
        return mux_fail_memory(error);
    if (!mux_bdd_check(space->bdd, &cause) && cause.code != MUX_ERROR_LIMIT)
        return mux_bdd_check(space->bdd, error);
    if (mux_workspace_ok(space))
        return mux_logic_check(space->logic, error);
    return mux_fail(error, MUX_ERROR_LIMIT,
                    "%s outgrows the limit of %u states and %zu transitions%s", what,
                    space->most_states, space->most_cells,
                    space->logic->advises_flags ? "; raise it with --max-states" : "");
}

bool mux_allocated(mux_workspace *space, bool allocated) {
    space->out_of_memory |= !allocated;
    return allocated;
}

bool mux_within_limit(mux_workspace *space, bool within) {
    space->too_large |= !within;
    return within;
}

/* The lowest bit is on top: numbers differ there soonest, and their leading zeros are shared. */
mux_bdd mux_numeral(mux_workspace *space, uint32_t number) {
    while (space->numerals.count <= number) {
        size_t next = space->numerals.count, mark = mux_bdd_mark(space->bdd);
        mux_bdd numeral = MUX_BDD_TRUE;
        for (uint32_t bit = MUX_STATE_BITS; bit--;)
            numeral = mux_bdd_and(space->bdd,
                                  mux_bdd_literal(space->first_state_bit + bit, next >> bit & 1),
                                  numeral);
        if (!mux_allocated(space, MUX_PUSH(space->numerals, mux_bdd_keep(numeral))))
            return MUX_BDD_FALSE;
        mux_bdd_release(space->bdd, mark);
    }
    return space->numerals.items[number];
}

uint32_t mux_number_of(mux_bdd numeral) {
    uint32_t number = 0;
    for (uint32_t bit = 0; numeral > MUX_BDD_TRUE; bit++) {
        bool set = mux_bdd_branch(numeral, false) == MUX_BDD_FALSE;
        number |= (uint32_t)set << bit;
        numeral = mux_bdd_branch(numeral, set);
    }
    return number;
}
