/* Turns the matches of one batch into the bytes that a filter prints. */
#pragma once

#include "runtime/fields/rows.h"
#include "runtime/filter/options.h"
#include "runtime/stream/locator.h"
#include "runtime/value/string_values.h"

/* Belongs to one thread. All zeros is a fresh one. */
typedef struct mux_printer {
    const mux_filter *filter;
    const mux_tree *tree;
    mux_buffer jsonl_start; /* what --jsonl prints before the line's number */
    mux_locator locator;
    mux_strings strings;
    mux_line_cursor lines;
    mux_write_cursor writing;
    mux_rows *rows;
} mux_printer;

/* `outputs` are the evaluator's; they and the batch's contents are borrowed until the next start.
 */
bool mux_printer_start(mux_printer *printer, const mux_filter *filter, const mux_query *query,
                       const mux_tree_batch *batch, const mux_node_list *outputs, mux_error *error);

/* Appends one match and its terminator. Give the matches in document order. */
bool mux_printer_print(mux_printer *printer, uint32_t node, mux_buffer *out, mux_error *error);

void mux_printer_free(mux_printer *printer);
