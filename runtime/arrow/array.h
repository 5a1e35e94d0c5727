/* An Arrow array that grows by chunks, until it is handed to the consumer. */
#pragma once

#include "runtime/arrow/chunk.h"

/* `shape` is mux_query_columns. False if memory ran out; there is then nothing to release. */
bool mux_arrow_start_array(struct ArrowArray *array, const mux_column *shape);

/* Adds the chunk at `*chunk`, and moves past it. After a failure the array can only be released. */
bool mux_arrow_append(struct ArrowArray *array, const char **chunk);
