/* Queries from one text format to another, within the process. */
#pragma once

#include "frontend/frontend.h"
#include "tests/support/tree.h"

typedef enum format {
    MX,
    WATA,
    NSTA,
    LFP,
    MSO,
    XPATH /* read only */
} format;

extern mux_parser *const parsers[];

/* NULL on failure. The caller frees each result here. */
char *try_convert(const char *text, format from, format to, uint32_t most_states, mux_error *error);

/* Fails the test instead. */
char *convert(const char *text, format from, format to);

/* What a query selects from a document, as "0 2 6" or "-", by the naive evaluator. */
char *answer_in(format language, const char *text, const char *xml);

size_t occurrences(const char *text, const char *part);

/* `usual`, times the environment's MUX_ROUNDS if it has one. */
unsigned rounds(unsigned usual);
