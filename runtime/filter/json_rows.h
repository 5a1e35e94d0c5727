/* Writes the values of columns as JSON. */
#pragma once

#include "runtime/support/arena.h"
#include "runtime/support/buffer.h"

/* What is the same in every row: a tree like the columns', with the keys already quoted. */
typedef struct mux_json_shape {
    mux_str key; /* with the colon after it, and the brace or comma before it */
    struct mux_json_shape *children;
} mux_json_shape;

/* False without memory. */
bool mux_json_shape_of(const mux_column *column, mux_arena *arena, mux_json_shape *shape);

void mux_write_json_value(const mux_json_shape *shape, const mux_column *column, size_t index,
                          mux_buffer *out);
