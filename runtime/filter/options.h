/* A filter's command line, once read. */
#pragma once

#include "runtime/filter/colour.h"
#include "runtime/filter/filter.h"
#include "runtime/support/array.h"

/* The order matters: code tests for ranges of these. */
typedef enum mux_output {
    MUX_OUTPUT_NODES,
    MUX_OUTPUT_TEXT,
    MUX_OUTPUT_INDEX,
    MUX_OUTPUT_PATH,
    MUX_OUTPUT_JSONL,
    MUX_OUTPUT_FINDINGS, /* Schematron's default */
    MUX_OUTPUT_SVRL,
    MUX_OUTPUT_JSON,
    /* These print fields. */
    MUX_OUTPUT_ROWS,
    MUX_OUTPUT_CSV,
    MUX_OUTPUT_TSV,
    MUX_OUTPUT_EXCEL,
    /* The rest print nothing for each match. */
    MUX_OUTPUT_COUNT,
    MUX_OUTPUT_FILES,
    MUX_OUTPUT_NOTHING,
    MUX_OUTPUT_PLAN
} mux_output;

enum {
    MUX_EXIT_NO_MATCH = 1,
    MUX_EXIT_TROUBLE = 2
};

#define MUX_NO_LIMIT UINT64_MAX

struct mux_filter {
    const char *program;
    MUX_ARRAY(const char *) paths;
    mux_options *options; /* all that the library needs to know */
    const char *records, *token;
    uint64_t split, splits; /* --split K/N, or both 0 */
    bool keep_going, recovers;

    mux_output output;
    mux_colour colour;
    char terminator;
    uint64_t limit, planned_splits;
    bool quiet, exit_status, stats;
};

/* Checks the options against each other and the query, and fills in the defaults. Returns a reader
 * of the filter's inputs, or NULL. The query is NULL for --describe. */
mux_reader *mux_filter_open(mux_filter *filter, const mux_query *query, mux_error *error);

static inline bool mux_output_is_per_match(mux_output output) {
    return output <= MUX_OUTPUT_EXCEL;
}

static inline bool mux_output_is_table(mux_output output) {
    return output >= MUX_OUTPUT_CSV && output <= MUX_OUTPUT_EXCEL;
}
