/* Runs a would-be example through the compiler and runtime that muxq uses, each query by itself,
 * and through the schema's validator. */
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

/* Holds at such a node. */
mux_formula sought_by(mux_logic *logic, search_goal goal);

/* Its strings are for mux_free, and NULL where there is nothing to say. */
typedef struct witness {
    mux_buffer xml; /* ends in a newline */
    char *path, *context_path;
    int64_t index;
    mux_buffer parameters; /* the name and the value of each that is not its own value, with NULs */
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
    } compiled[5];
} judge;

/* For mux_problem. */
mux_judgement judge_example(void *context, const mux_candidate *candidate, mux_error *error);

/* All but `confirmed`. */
void judge_free(judge *j);
void witness_free(witness *w);

/* Marks, and the solver's other terms of its own, have names that start with #. */
static inline bool is_parameter(const mux_term *term) {
    return term->op == MUX_TERM_PARAMETER && !mux_is_mark((mux_value_test){term, 1});
}
