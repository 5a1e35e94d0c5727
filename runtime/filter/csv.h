/* Writes rows as CSV or TSV, quoted as in RFC 4180. */
#pragma once

#include "runtime/filter/json_rows.h"

/* Belongs to one thread. Set the first two, and free `scratch` when done. */
typedef struct mux_csv {
    char separator;
    bool is_for_excel;
    bool has_formula; /* it wrote, unescaped, a cell that a spreadsheet would take for one */
    mux_buffer scratch;
} mux_csv;

/* The caller adds the final LF. */
void mux_write_csv_header(mux_csv *csv, const mux_column *rows, mux_buffer *out);
void mux_write_csv_row(mux_csv *csv, const mux_json_shape *shape, const mux_column *rows,
                       size_t row, mux_buffer *out);
