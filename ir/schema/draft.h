/* A schema's automaton on its way from a grammar, and the passes that make it. Each pass returns
 * false with the reason in the grammar's `error`. */
#pragma once

#include "ir/schema/grammar.h"

typedef struct mux_draft_state {
    bool final;
    uint32_t first_edge, edge_count;
} mux_draft_state;

typedef struct mux_draft {
    mux_grammar *grammar;
    MUX_ARRAY(mux_draft_state) states; /* the first is MUX_SCHEMA_END */
    MUX_ARRAY(mux_schema_edge) edges;
    mux_intern choices;
    uint32_t *contents; /* each type's state; MUX_NONE if the roots do not reach it */
    uint32_t start;
} mux_draft;

static inline mux_choice mux_draft_choice(const mux_draft *draft, uint32_t choice) {
    mux_str key = draft->choices.keys.items[choice];
    return (mux_choice){(const void *)key.data, key.size / sizeof(uint32_t)};
}

static inline mux_schema_edge *mux_draft_edges(const mux_draft *draft, uint32_t state) {
    uint32_t first = draft->states.items[state].first_edge;
    return first ? draft->edges.items + first : draft->edges.items;
}

/* The number of a sorted set of types, or MUX_NONE. */
uint32_t mux_draft_add_choice(mux_draft *draft, const mux_numbers *types);

/* Sorts edges by `next`, and makes one of those that share it. Returns how many are left. */
uint32_t mux_draft_join_edges(mux_draft *draft, mux_schema_edge *edges, uint32_t count);

/* Gives each large all group a content model of one state, and its type the rest of its rules. */
void mux_loosen_all_groups(mux_grammar *grammar);

/* A deterministic automaton for each content model that the roots reach. */
bool mux_draft_determinise(mux_draft *draft);

/* Drops the types and edges that no finite tree can use. */
bool mux_draft_prune(mux_draft *draft);

/* Points every edge, type and the start at one state of each set of equivalent states. */
bool mux_draft_minimise(mux_draft *draft);
