/* Builds a mux_column value by value. All zeros is a fresh builder. After a failed allocation it
 * drops values, so check once, when it is finished. */
#pragma once

#include "runtime/support/array.h"
#include "runtime/support/buffer.h"
#include "runtime/support/columns.h"

typedef struct mux_column_builder {
    mux_column column;
    MUX_ARRAY(int64_t) offsets;
    MUX_ARRAY(uint8_t) valid;
    mux_buffer values;
} mux_column_builder;

/* Empties it, and gives it the name and type of `shape`. */
void mux_column_start(mux_column_builder *builder, const mux_column *shape);

/* Ends a value at offset `end`: in `values` for a string, among the items for a list. */
void mux_column_add(mux_column_builder *builder, size_t end, bool is_valid);

/* A string without data is null. */
static inline void mux_column_add_string(mux_column_builder *builder, mux_str value) {
    mux_buffer_append(&builder->values, value.data, value.size);
    mux_column_add(builder, builder->values.size, value.data);
}

/* Points `column` at the values so far. False if memory ran out. */
bool mux_column_finish(mux_column_builder *builder);
void mux_column_free(mux_column_builder *builder);
