/* Reads the fields of matches into columns. */
#pragma once

#include "runtime/eval/query.h"

/* One thread's working memory, made on first use and good for any query: start with NULL. */
typedef struct mux_rows mux_rows;
void mux_rows_free(mux_rows *rows);

/* `outputs` are the query's for that tree. All is borrowed until the next start. */
bool mux_rows_start(mux_rows **rows, const mux_query *query, const mux_tree *tree,
                    const mux_node_list *outputs, mux_parameters parameters, mux_error *error);

/* The rows of the next few matches, until the next call; none after the last. NULL on failure. With
 * `notices`, a value that is not of its type is no failure, but a null and a notice. */
const mux_column *mux_rows_next(mux_rows *rows, mux_buffer *notices, mux_error *error);
