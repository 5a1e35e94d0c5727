/* Runs a would-be example through the compiler and runtime that muxq uses, each query by itself,
 * and through the schema's validator. */
#pragma once

#include "ir/solver/solver.h"
#include "tools/muxcheck/premises.h"

/* A document in which `assumed` holds, with a node that the first query selects, and the second
 * does or does not. */
typedef struct search_goal {
    mux_formula assumed;
    const mux_selection *first, *second; /* either may be NULL; without the first, no node */
    bool in_second;
} search_goal;

/* Its strings are for mux_free, and NULL where there is nothing to say. */
typedef struct witness {
    mux_buffer xml; /* ends in a newline */
    char *path, *context_path;
    int64_t index;
} witness;

/* Set the first three and zero the rest. */
typedef struct judge {
    const request *asked;
    const premises *given;
    search_goal goal;
    witness confirmed;
    double milliseconds;

    mux_options *options;
    struct compiled {
        mux_query *query;
        mux_formula context; /* that it was compiled for */
    } compiled[5];
} judge;

/* For mux_problem. Each $parameter has its own name for a value. */
mux_judgement judge_example(void *context, mux_str xml, mux_formula context_node, mux_error *error);

/* All but `confirmed`. */
void judge_free(judge *j);
void witness_free(witness *w);
