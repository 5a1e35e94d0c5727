/* Turns the matches of one batch into the bytes that a filter prints. */
#pragma once

#include <stdatomic.h>

#include "runtime/filter/json_rows.h"
#include "runtime/filter/options.h"

/* What the printing of all batches shares. */
typedef struct mux_printing {
    const mux_filter *filter;
    mux_json_shape row_shape;
    bool has_colour;
    atomic_bool has_formula; /* as in mux_csv */
} mux_printing;

/* Appends a table's first line. */
void mux_print_table_header(mux_printing *printing, const mux_column *rows, mux_buffer *out);

/* Writes the first `count` matches, each with its terminator, through mux_batch_write. */
bool mux_print_batch(mux_printing *printing, mux_batch *batch, size_t count, mux_error *error);
