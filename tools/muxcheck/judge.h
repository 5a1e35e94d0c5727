/* Confirms an example that the solver proposes, independently of the solver: it compiles each query
 * as muxq would, runs it on the example, and validates that against the schema. */
#pragma once

#include "ir/logic/mark.h"
#include "ir/solver/solver.h"
#include "tools/muxcheck/premises.h"

/* A document in which `assumed` holds, with a node that the first query selects, and the second
 * does or does not. */
typedef struct search_goal {
    mux_formula assumed;
    const mux_selection *first, *second; /* either may be NULL; without the first, no node */
    bool in_second;
} search_goal;

/* The formula that holds at the goal's node. */
mux_formula sought_by(mux_logic *logic, search_goal goal);

/* A confirmed example. It owns its strings, and a path is NULL if there is no such node. */
typedef struct witness {
    mux_buffer xml; /* ends in a newline */
    char *path, *context_path;
    int64_t index;
    mux_buffer parameters; /* name NUL value NUL, for each whose value is not its name */
} witness;

/* Set the first four and zero the rest. */
typedef struct judge {
    const request *asked;
    const premises *given;
    mux_validator *validator;
    search_goal goal;
    witness confirmed;
    double milliseconds;

    mux_options *options;
    struct compiled {
        mux_query *query;
        mux_formula context; /* that it was compiled for */
    } compiled[5]; /* one for each `part` of judge.c, kept from one candidate to the next */
} judge;

/* The `judge` of a mux_problem, with a judge for its context. */
mux_judgement judge_example(void *context, const mux_candidate *candidate, mux_error *error);

/* Frees all but `confirmed`. */
void judge_free(judge *j);
void witness_free(witness *w);

/* Marks, and the solver's other terms of its own, have names that start with #. */
static inline bool is_parameter(const mux_term *term) {
    return term->op == MUX_TERM_PARAMETER && !mux_is_mark((mux_value_test){term, 1});
}
