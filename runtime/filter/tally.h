/* What a filter keeps count of when its query is a set of rules. */
#pragma once

#include "runtime/support/buffer.h"

typedef struct mux_tally {
    uint64_t *counts; /* for each rule */
    bool is_invalid;  /* some finding is more than a warning */
    bool has_errors;  /* some expression could not be evaluated */
} mux_tally;

/* False without memory. Free `counts` when done. */
bool mux_tally_start(mux_tally *tally, const mux_query *query);

/* `counts` takes in the first `count` matches, and the two flags take in all of them. */
void mux_tally_add(mux_tally *tally, const mux_batch *batch, size_t count);

/* A line for each rule: its name, a tab and its count. */
void mux_tally_write(const mux_tally *tally, const mux_query *query, mux_buffer *out);

static inline bool mux_is_schematron(const mux_query *query) {
    const mux_rule *first = mux_query_rule(query, 0);
    return first && first->kind == MUX_RULE_SCHEMA;
}
