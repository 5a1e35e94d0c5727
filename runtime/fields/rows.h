/* Writes the fields of each match as one JSON object. */
#pragma once

#include "runtime/eval/query.h"

/* Belongs to one thread, and borrows the outline. */
typedef struct mux_rows mux_rows;

mux_rows *mux_rows_new(const mux_outline *outline, mux_error *error);
void mux_rows_free(mux_rows *rows);

/* `outputs` are the evaluator's for that tree; all three are borrowed until the next start. */
bool mux_rows_start(mux_rows *rows, const mux_tree *tree, const mux_node_list *outputs,
                    mux_parameters parameters, mux_error *error);

bool mux_rows_write(mux_rows *rows, uint32_t match, mux_buffer *out, mux_error *error);
