/* A request's files and expressions, read into one logic. */
#pragma once

#include "tools/muxcheck/request.h"

/* A node of a view. */
typedef struct reference {
    const char *text;
    mux_selection selection;
    bool is_path; /* so the node need not exist */
} reference;

typedef struct premises {
    mux_logic *logic;
    mux_view view; /* enough for them all */
    mux_selection queries[2];
    MUX_ARRAY(reference) candidates; /* for certain: the --node, or else each distinct --has */
    mux_formula assumed;             /* the constraints and views, at the top of a tree */
    mux_formula context_mark;        /* MUX_FALSE unless a query starts at an arbitrary node */
    mux_formula prefixes;            /* what is assumed of them, likewise */
    const mux_schema *schema;        /* or NULL */
    mux_schema *owned_schema;
} premises;

/* Prints its own errors. Free `out` even after a failure. */
bool read_premises(const request *asked, premises *out);

/* Likewise, but with only the constraints, and with a schema that is borrowed. */
bool start_premises(const request *asked, const mux_schema *schema, premises *out);

void premises_free(premises *given);
