/* Abstract interpretation of the automaton over all documents, knowing of a node only the names on
 * its path. Each state is then true, false or undecided there. An undecided state whose value
 * matters is in demand, and passes the demand on to its operands: at the node, its children, its
 * siblings or its parent. What no demand reaches cannot change an answer.
 *
 * Each local name that the query tests is a class of elements, and all other names are one more. */
#pragma once

#include "ir/wata/wata.h"

/* Stands for all the nodes of one class in one family (below). */
typedef struct mux_abstract_node {
    uint32_t children; /* a family; MUX_NONE for attributes and content */
    bool may_match;
    bool is_witness; /* its parent or a sibling may depend on its being there */
    bool reads_text;
    uint8_t *states; /* what is known and demanded of each */
} mux_abstract_node;

/* The children of all the nodes that agree on the states that children read, and on what they
 * demand of them. It has a member for each class, then one for attributes and one for content. */
typedef struct mux_abstract_family {
    mux_abstract_node *members;
    bool has_sibling_reads;
    bool needs_all; /* a move needs exact neighbours, so no member may be left out */
    const uint8_t *from_parent;
    uint8_t *from_members; /* the demands on the parent, and on all members */
    uint32_t round;        /* the last in which it was reached */
} mux_abstract_family;

typedef struct mux_path_analysis {
    mux_intern names;          /* the classes of elements, but for the last: all others */
    mux_abstract_node tops[2]; /* XML's document node and JSON's top value */
    MUX_ARRAY(mux_abstract_family) families;
    MUX_ARRAY(uint32_t) reached; /* the families below the tops */
    bool gave_up;                /* it would take too long, so nothing else is to be trusted */
    mux_arena arena;
} mux_path_analysis;

/* The automaton's first initial state selects the matches; the others only matter at them. Free the
 * analysis even after a failure, which is for want of memory. */
bool mux_analyse_paths(const mux_wata *wata, mux_view view, mux_path_analysis *analysis);
void mux_path_analysis_free(mux_path_analysis *analysis);
