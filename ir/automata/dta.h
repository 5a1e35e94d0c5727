/* Deterministic bottom-up tree automata (DTAs) on the first-child, next-sibling encoding.
 *
 * Most of what a state knows matters either when its node is a first child, or when it is a right
 * sibling. So a state has a role for each side: its row in the transition table, and its column. A
 * cell of the table is a decision diagram that branches on the letter (workspace.h), and below that
 * spells the number of the next state. */
#pragma once

#include "ir/automata/nsta.h"
#include "ir/automata/workspace.h"

typedef enum mux_dta_verdict {
    MUX_VERDICT_VOID, /* a track that stands for one node marks none, or several */
    MUX_VERDICT_NO,
    MUX_VERDICT_YES
} mux_dta_verdict;

enum {
    MUX_ROW,
    MUX_COLUMN
};

typedef struct mux_dta_state {
    uint32_t role[2];
    mux_dta_verdict verdict;
} mux_dta_state;

/* Every state is reachable, and state 0 is that of a missing node. All zeros can be freed. */
typedef struct mux_dta {
    MUX_ARRAY(mux_dta_state) states;
    uint32_t roles[2];
    mux_bdd *table; /* slots, row by row */
} mux_dta;

/* Call it before the workspace closes. */
void mux_dta_free(mux_dta *dta);

static inline size_t mux_dta_cell_count(const mux_dta *dta) {
    return (size_t)dta->roles[MUX_ROW] * dta->roles[MUX_COLUMN];
}

static inline mux_bdd mux_dta_cell(const mux_dta *dta, uint32_t row, uint32_t column) {
    return dta->table[(size_t)row * dta->roles[MUX_COLUMN] + column];
}

/* The void state that no transition leaves, or MUX_NONE. */
uint32_t mux_dta_void_sink(mux_workspace *space, const mux_dta *dta);

/* Describes an automaton to mux_dta_build. A role is named by a key of `key_width` words. A cell is
 * given as `width` diagrams; what is left of them once the letter is known describes a state. */
typedef struct mux_dta_recipe {
    void *context;
    size_t width, key_width[2];
    const mux_bdd *missing; /* describes state 0 */
    void (*cell)(void *context, const uint32_t *row, const uint32_t *column, mux_bdd *diagrams);
    mux_dta_verdict (*state)(void *context, const mux_bdd *rest, uint32_t *row, uint32_t *column);
} mux_dta_recipe;

/* The functions below return false once the workspace has failed. Each fills an empty automaton or
 * replaces its argument, which is to be freed either way. */

/* The reachable part of what the recipe describes. */
bool mux_dta_build(mux_workspace *space, const mux_dta_recipe *recipe, mux_dta *dta);

bool mux_dta_minimise(mux_workspace *space, mux_dta *dta);

/* Those below give minimal automata. */

/* Bit 2a + b of `truth_table` is the result for a of `dta` and b of `other`. */
bool mux_dta_combine(mux_workspace *space, mux_dta *dta, const mux_dta *other,
                     unsigned truth_table);

void mux_dta_negate(mux_dta *dta);

/* Projection: accepts where some marking of the `count` tracks makes `dta` accept. */
bool mux_dta_project(mux_workspace *space, mux_dta *dta, uint32_t first, uint32_t count);

/* Selects a node if `dta` accepts the tree with that node alone marked on track 0. It must read no
 * other track, and accept no other kind of marking. */
bool mux_dta_to_nsta(mux_workspace *space, const mux_dta *dta, mux_nsta *nsta);
