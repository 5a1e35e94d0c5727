/* Reading a mux_column. */
#pragma once

#include "mux/mux.h"
#include "runtime/support/str.h"

static inline bool mux_column_is_valid(const mux_column *column, size_t index) {
    return column->valid[index / 8] >> index % 8 & 1;
}

static inline mux_str mux_column_string(const mux_column *column, size_t index) {
    const int64_t *ends = column->offsets + index;
    return (mux_str){(const char *)column->values + ends[0], (size_t)(ends[1] - ends[0])};
}
