/* The one runner: takes queries through every back end and instruction set. */
#pragma once

#include "mux/mux.h"
#include "runtime/support/isa.h"

typedef enum backend {
    BACKEND_JIT,
    BACKEND_OBJECT,
    BACKEND_C,
    BACKEND_COUNT
} backend;

/* Some μXPath queries, compiled by the first `backend_count` back ends. The texts are borrowed. */
typedef struct batch batch;

batch *batch_compile(const char *const *texts, size_t count, unsigned backend_count);
void batch_free(batch *compiled);

/* Fails the test unless every variant selects `expected`, as in the case files: "0 2 6" or "-". */
void batch_expect(const batch *compiled, size_t query, const mux_doc *doc, const char *expected,
                  const char *about);

mux_doc *parse_document(const char *xml);

/* In the same form; the caller frees it. */
char *selected_indexes(const mux_query *query, const mux_doc *doc);
