/* The nondeterministic selecting tree automaton, top-down on the binary encoding of a tree.
 *
 * A run gives a state to each node, and to each missing first child and right sibling. The root's
 * is initial, a missing node's is final, and each node follows a rule. A node is selected if some
 * run gives it a selecting state. */
#pragma once

#include "ir/automata/limit.h"
#include "ir/logic/selection.h"

enum {
    MUX_NSTA_INITIAL = 1,
    MUX_NSTA_FINAL = 2,
    MUX_NSTA_SELECTING = 4
};

typedef struct mux_nsta_rule {
    uint32_t state;
    mux_formula label; /* tests of the node alone, negated only at the leaves */
    uint32_t next[2];  /* the states of its first child and of its right sibling */
} mux_nsta_rule;

/* All zeros but `logic` and `view` is an automaton that selects nothing. */
typedef struct mux_nsta {
    mux_logic *logic;          /* borrowed, for the labels */
    mux_view view;             /* the kinds of node that it sees */
    MUX_ARRAY(uint8_t) states; /* the marks above */
    MUX_ARRAY(mux_nsta_rule) rules;
} mux_nsta;

void mux_nsta_free(mux_nsta *nsta);

/* Drops the states that are in no run, merges those that behave alike, and numbers the rest from
 * the root down. Rules come out sorted by state. */
bool mux_nsta_reduce(mux_nsta *nsta, mux_error *error);

/* The same query as least fixpoints, of a size linear in the rules. It has no pick. */
bool mux_nsta_to_selection(const mux_nsta *nsta, mux_selection *selection, mux_error *error);

/* The other way, which is exponential and leaves out the pick and the fields. Free `nsta` even
 * after a failure. */
bool mux_nsta_of(const mux_selection *selection, uint32_t most_states, mux_nsta *nsta,
                 mux_error *error);
