/* A whole query as core formulas: what a front end returns. Its arrays are in the logic's arena. */
#pragma once

#include "ir/logic/formula.h"
#include "runtime/abi/outline.h"

/* A field's text, NAME=XPATH. It is parsed again if another field is nested in it. */
typedef struct mux_field_source {
    mux_str text;
    size_t start;      /* of the XPath */
    bool gives_values; /* and not only nodes */
} mux_field_source;

typedef struct mux_selection {
    mux_logic *logic;     /* borrowed; several selections may share one */
    mux_formula selected; /* in a set of rules it is never evaluated, and tells what they read */

    /* `view` has the kinds of node that the formulas need. They must mean the same in every wider
     * view, so one that is meant for elements says so, as in `element & !red`. */
    mux_outline outline;

    /* Outputs 1 and up, for the fields or the rules. */
    const mux_formula *field_outputs;
    size_t field_output_count;

    const mux_field_source *field_sources;
    /* What the fields, or the query's value, read from a match. This formula is never evaluated; it
     * is for the streaming analyses. It is a disjunction that moves to each node on each path and
     * tests its name, or its text if that is read. So whatever can change the value can change the
     * formula. Each expression that serves as a value test has such a formula too. */
    mux_formula field_reads;
} mux_selection;

/* With no pick and no fields. */
static inline mux_selection mux_select(mux_logic *logic, mux_formula selected, mux_view view) {
    return (mux_selection){logic, selected, .outline = {.view = view, .pick = MUX_PICK_ALL}};
}

/* The kinds that a tree holds when it is loaded for this view. */
static inline mux_view mux_loaded_view(mux_view view) {
    return view | MUX_VIEW_BASE | (view & MUX_VIEW_CONTENT ? MUX_VIEW_CONTENT : 0);
}

/* A selection as the streaming analyses in ir/wata see it. */
typedef struct mux_reads {
    /* The matches, and those with `field_reads`. Each value test that is an expression is replaced
     * by `p | q & R`, where R is what it reads, and p and q are tests on nothing that may go either
     * way. So an analysis that is sound for formulas is sound for expressions. */
    mux_formula roots[2];
    bool may_read_anything; /* the formulas do not cover all that is read */
} mux_reads;

/* Adds formulas to the logic. */
bool mux_find_reads(const mux_selection *selection, mux_reads *reads, mux_error *error);

/* Fails if the selection needs an expression. `what` is the subject of the message. */
bool mux_require_regular(const mux_selection *selection, const char *what, mux_error *error);
