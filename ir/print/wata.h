/* A query as one of its automata, or as the formulas that they give. Each function appends to
 * `out`, and may add to the selection's logic. None carries the fields. */
#pragma once

#include "ir/automata/limit.h"
#include "ir/logic/selection.h"

enum {
    MUX_WATA_VERSION = 1,
    MUX_NSTA_VERSION = 1
};

/* Whether it is q0, q1, ...: what a state without a name of its own is called in print. */
bool mux_is_numbered_state(mux_str name);

/* The text of a .2wata file, and the same automaton for Graphviz. */
bool mux_print_wata(mux_buffer *out, const mux_selection *selection, mux_error *error);
bool mux_print_wata_dot(mux_buffer *out, const mux_selection *selection, mux_error *error);

/* The text of a .nsta file. */
bool mux_print_nsta(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                    mux_error *error);

/* WS2S for MONA, which holds if `x` is a selected node of the XML document `Tree`. `context` is
 * MUX_FALSE, or a test that is taken to hold at exactly one node. */
bool mux_print_mona(mux_buffer *out, const mux_selection *selection, mux_formula context,
                    uint32_t most_states, mux_error *error);
