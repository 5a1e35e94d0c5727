/* An MSO formula in postfix order. A variable is known by its track, which is the number of
 * quantifiers around its own; the selected node has track 0. */
#pragma once

#include "frontend/mx/atom.h"

/* How the node on a second track lies from the node on a first. */
typedef enum mux_mso_relation {
    MUX_MSO_SELF,
    MUX_MSO_FCHILD,
    MUX_MSO_RIGHT,
    MUX_MSO_CHILD,
    MUX_MSO_DESCENDANT
} mux_mso_relation;

typedef enum mux_mso_op {
    MUX_MSO_RELATION, /* `relation`, from tracks[0] to tracks[1] */
    MUX_MSO_TEST,     /* `test` holds at tracks[0] */
    MUX_MSO_MEMBER,   /* tracks[0] is in tracks[1] */
    MUX_MSO_NOT,
    MUX_MSO_EXISTS, /* over tracks[0] */
    MUX_MSO_FORALL,
    MUX_MSO_AND,
    MUX_MSO_OR,
    MUX_MSO_IMPLIES,
    MUX_MSO_IFF
} mux_mso_op;

typedef struct mux_mso_node {
    mux_mso_op op;
    mux_mso_relation relation;
    uint32_t tracks[2]; /* of a quantifier: the first, and how many */
    mux_formula test;   /* MUX_FALSE where unused */
    mux_span span;
} mux_mso_node;

typedef struct mux_mso_formula {
    MUX_ARRAY(mux_mso_node) nodes;
    uint32_t track_count;
    mux_outline outline; /* its view and its pick */
} mux_mso_formula;

/* Reads a whole file into `formula`, which starts as zeros; free its nodes even after a failure. */
bool mux_mso_read(mux_lexer *lexer, mux_logic *logic, mux_mso_formula *formula);
