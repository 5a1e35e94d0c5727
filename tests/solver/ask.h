/* Puts questions in μXPath to the solver, with the naive evaluator for a judge. */
#pragma once

#include "frontend/schema/schemas.h"
#include "ir/solver/solver.h"
#include "tests/support/generate.h"

/* Is there a node that `in` selects and `out` does not? All but `in` may be left out. */
typedef struct question {
    const char *in, *out;
    const char *constraint, *identifier;
    mux_schema_source schema;
    bool schema_as_formula;
    size_t most_bytes;
} question;

typedef struct reply {
    mux_solution solution;
    size_t example_size; /* in elements */
    unsigned rejections;
} reply;

reply ask(question asked);

/* These two know nothing of the schema. The size is 0 if no tree is an example. */
bool has_example(question asked, const test_tree *tree);
size_t smallest_example(question asked, small_trees trees);

/* Fails the test unless the first example is right, or there is none among the trees either. */
reply check_exactly(question asked, small_trees trees);

/* `usual`, times the environment's MUX_ROUNDS if it has one. */
unsigned rounds(unsigned usual);
