/* The inside of a mux_query, for the runtime and the JIT. */
#pragma once

#include "runtime/abi/evaluator.h"
#include "runtime/abi/plan.h"
#include "runtime/eval/query.h"

struct mux_query {
    mux_plan plan;
    mux_isa isa;
    mux_kernel_code **kernels;
    uint8_t *name_hashes;                 /* one for each of the plan's name tests */
    mux_tester **testers;                 /* one for each of the plan's value tests */
    MUX_ARRAY(mux_tester *) path_testers; /* for each path of the fields: its expression, or NULL */
    mux_column columns;
    const mux_rule *rules;
    const uint32_t *rule_outputs;
    struct mux_relevance *relevance;  /* NULL if all steps always run */
    const mux_column **field_columns; /* the part of `columns` for each field */
    unsigned context_kinds;           /* of the nodes that it may start from; 0 if it takes none */
    mux_intern parameters;
    mux_arena arena;

    /* What keeps code made at run time alive; freed with the query. */
    void *code;
    void (*free_code)(void *code);
};
