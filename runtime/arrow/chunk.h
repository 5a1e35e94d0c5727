/* A chunk is some rows as plain bytes, in Arrow's layouts, on their way from the thread that made
 * them to their turn. Each column is a header, its validity bits if it has nulls, the end of each
 * value if it has offsets, its values, and then its children. Nothing is aligned. */
#pragma once

#include "runtime/arrow/types.h"
#include "runtime/support/buffer.h"

typedef struct mux_chunk_header {
    size_t count, null_count, values_size;
} mux_chunk_header;

void mux_chunk_pack(const mux_column *column, mux_buffer *out);

static inline size_t mux_bytes_for_bits(size_t bits) {
    return (bits + 7) / 8;
}
