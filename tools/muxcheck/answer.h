/* An answer, and how it is printed. */
#pragma once

#include "tools/muxcheck/judge.h"

/* The numbers are the exit statuses. */
typedef enum verdict {
    YES = 0,
    NO = 1,
    UNKNOWN = 3
} verdict;

typedef struct answer {
    verdict verdict;
    mux_error reason; /* for UNKNOWN */
    double solve_ms, confirm_ms;

    witness example;     /* if its XML is not empty */
    const char *only_in; /* for equiv: the query that selects its node, "A" or "B"; or NULL */
    bool has_parameters;
    const char *wildcard_name;   /* one that only a wildcard of the schema admits; or NULL */
    const char *omitted_default; /* an attribute that the example leaves out; or NULL */

    /* For a proof: it may not hold under --any-prefix, --any-spacing or --any-type. */
    bool assumes_prefixes, assumes_spacing, assumes_types;
    bool is_vacuous; /* it holds because no document meets the constraints */

    /* For compatible. */
    bool assumes_plain;  /* the yes covers only documents without needless xsi attributes */
    mux_error violation; /* why the new schema rejects the example */

    bool is_list; /* for certain without --node */
    argument_list certain;
} answer;

/* Saves the example if asked to, prints the answer, and returns the exit status. */
int give_answer(const request *asked, const answer *found);
void answer_free(answer *found);
