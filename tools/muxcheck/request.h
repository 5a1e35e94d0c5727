/* What the command line asks for. */
#pragma once

#include "tools/common/query.h"
#include "tools/common/schema.h"

#define PROGRAM "muxcheck"

/* name, its queries, its meaning */
#define QUESTIONS(X)                                                                    \
    X(SAT, "sat", 1, "Q", "does Q select a node in some document?")                     \
    X(SUBSET, "subset", 2, "A B", "does B select every node that A does?")              \
    X(EQUIV, "equiv", 2, "A B", "do A and B select the same nodes?")                    \
    X(DISJOINT, "disjoint", 2, "A B", "is no node selected by both?")                   \
    X(CONSISTENT, "consistent", 0, "", "can a document meet all the constraints?")      \
    X(IMPLIES, "implies", 1, "Q", "do the constraints make Q select the root?")         \
    X(CERTAIN, "certain", 1, "Q", "given what the views have, must Q select the node?") \
    X(LINT, "lint", 1, "FILE", "which XSLT or Schematron rules do nothing, or clash?")  \
    X(COMPATIBLE, "compatible", 0, "", "does the second schema accept all that the first does?")

typedef enum question {
#define X(id, name, count, operands, meaning) QUESTION_##id,
    QUESTIONS(X)
#undef X
    QUESTION_COUNT
} question;

typedef MUX_ARRAY(const char *) argument_list;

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

enum {
    REQUEST_READY = -1
};

/* REQUEST_READY, or an exit status once it has printed an error, the help or the version. Free
 * `out` either way. */
int read_request(char **arguments, request *out);
void request_free(request *asked);
