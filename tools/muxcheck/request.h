/* What the command line asks for. */
#pragma once

#include "tools/common/query.h"
#include "tools/common/schema.h"

typedef enum question {
    QUESTION_SAT,
    QUESTION_SUBSET,
    QUESTION_EQUIV,
    QUESTION_DISJOINT,
    QUESTION_CONSISTENT,
    QUESTION_IMPLIES,
    QUESTION_CERTAIN,
    QUESTION_LINT,
    QUESTION_COMPATIBLE,
    QUESTION_COUNT
} question;

typedef MUX_ARRAY(const char *) argument_list;

/* A --has: the view selects the node that the reference names. */
typedef struct view_entry {
    size_t view; /* in `views` */
    const char *reference;
} view_entry;

/* It borrows the arguments. */
typedef struct request {
    question question;
    query_reader reader; /* its sources are the question's queries */
    argument_list constraints, identifiers, views;
    MUX_ARRAY(view_entry) entries;
    const char *node;             /* or NULL */
    mux_schema_source schema;     /* a NULL path for none */
    mux_schema_source new_schema; /* for compatible: the second */
    bool any_context, any_prefix, any_spacing, any_type, json;
    bool are_patterns;
    const char *rules_path;   /* for lint, in place of a source; or NULL */
    const char *witness_path; /* or NULL */
    double most_seconds;      /* these two are 0 for no limit */
    size_t most_bytes;
} request;

/* As read_arguments. Free `out` either way. */
bool read_request(char **arguments, request *out, int *status);
void request_free(request *asked);
