/* The premises of a question: its queries, constraints, views and schema, read into one logic. */
#pragma once

#include "tools/muxcheck/request.h"

/* A REF of --has or --node, which names one element. */
typedef struct reference {
    const char *text;
    mux_selection selection;
    bool is_path; /* steps from the root, at whose end there may be no node */
} reference;

typedef struct premises {
    mux_logic *logic;
    mux_view view; /* the kinds of node that any of them can see; not a --view */
    mux_selection queries[2];
    MUX_ARRAY(reference) candidates; /* for certain: the --node, or else each distinct --has */
    mux_formula assumed;             /* the constraints and views, at the top of a tree */
    mux_formula context_mark;        /* MUX_FALSE unless a query starts at an arbitrary node */
    mux_formula prefixes;            /* documents use the queries' prefixes; at the top too */
    const mux_schema *schema;        /* or NULL */
    mux_schema *owned_schema;
} premises;

/* Prints its own errors. Free `out` even after a failure. */
bool read_premises(const request *asked, premises *out);

/* The same for lint: it reads only the constraints, and borrows the schema. */
bool start_premises(const request *asked, const mux_schema *schema, premises *out);

void premises_free(premises *given);
