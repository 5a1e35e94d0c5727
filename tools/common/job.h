/* The one query that muxc and muxq compile, with its fields. */
#pragma once

#include "tools/common/query.h"
#include "tools/common/schema.h"

enum {
    FLAG_FIELD = 150,
    FLAG_TYPE,
    FLAG_ELEMENTS_ONLY,
    FLAG_RULES,
    FLAG_SCHEMATRON,
    FLAG_PHASE,
    FLAG_LINEAR
};

extern const mux_flag job_flags[];

/* Start with all zeros. Arguments are borrowed. */
typedef struct query_job {
    query_reader reader;
    mux_schema_source schema; /* in place of a query */
    bool elements_only;
    const char *phase;
    const char *path; /* of the query, once it has been read from a file */
    MUX_ARRAY(const char *) fields, types;
    MUX_ARRAY(const char *) operands;
    size_t first_input; /* the operands from here on are not the query */
    bool any_context;   /* relative XPaths start at one arbitrary node */
    mux_logic *logic;
    mux_selection selection;
} query_job;

void job_free(query_job *job);

/* Takes an operand, or one of `query_flags`, `schema_flags` and `job_flags`. */
bool take_job_flag(query_job *job, int flag, const char *value, mux_error *error);

/* Fills in the selection, or prints why not. Without -e, -x or a schema, the first operand is the
 * query. */
bool read_job(query_job *job);
