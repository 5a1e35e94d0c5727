/* From a sketch to an example: real names and strings for its letters. */
#pragma once

#include "ir/solver/example/example.h"
#include "ir/solver/search/emptiness.h"

typedef MUX_ARRAY(mux_example_node *) mux_example_nodes;

/* The value of a parameter. Both end in a NUL. */
typedef struct mux_setting {
    mux_str name, value;
} mux_setting;

typedef struct mux_realisation {
    mux_example example;
    mux_example_node *context; /* where the mark given holds, or NULL */
    mux_example_nodes guesses; /* leaves whose values an opaque test reads, where it matters */
    MUX_ARRAY(mux_setting) parameters; /* those that an atom tests */
} mux_realisation;

/* The result may still fail the query, since the alphabet allows more than real nodes do. It
 * borrows from the alphabet and the schema, and must not move. Free it even after a failure. */
bool mux_realise(const mux_alphabet *alphabet, const mux_sketch *sketch, mux_formula context_mark,
                 mux_realisation *realisation, mux_error *error);
void mux_realisation_free(mux_realisation *realisation);
