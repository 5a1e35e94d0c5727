/* Tables of cases: a row a line, fields between tabs, and comment lines that start with #. */
#pragma once

#include "runtime/support/arena.h"
#include "runtime/support/array.h"
#include "runtime/support/buffer.h"

enum {
    MOST_CASE_FIELDS = 8
};

typedef struct case_row {
    unsigned line;
    const char *fields[MOST_CASE_FIELDS];
} case_row;

typedef struct case_table {
    MUX_ARRAY(case_row) rows;
    mux_arena arena;
} case_table;

/* `path` is from the top of the source tree. Fails the test unless there are rows, and each has
 * `field_count` fields. */
case_table cases_read(const char *path, size_t field_count);
void cases_free(case_table *table);

/* Copies a query whose fault is between « and », and in which \n is a line break, without the
 * marks; notes where they were. */
void cases_unmark(const char *marked, mux_buffer *query, size_t *start, size_t *end);

#define FOR_EACH_CASE(row, table)                    \
    for (const case_row *(row) = (table).rows.items; \
         (row) < (table).rows.items + (table).rows.count; (row)++)
