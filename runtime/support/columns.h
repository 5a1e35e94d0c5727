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

/* As --type spells it; NULL for a type that no field can be given. */
static inline const char *mux_column_type_name(unsigned type) {
    static const char *const names[] = {
        [MUX_COLUMN_STRING] = "string",   [MUX_COLUMN_INT] = "int",
        [MUX_COLUMN_FLOAT] = "float",     [MUX_COLUMN_BOOL] = "bool",
        [MUX_COLUMN_DATE] = "date",       [MUX_COLUMN_TIMESTAMP] = "timestamp",
        [MUX_COLUMN_DECIMAL] = "decimal", [MUX_COLUMN_JSON] = "json"};
    return type < MUX_COUNT_OF(names) ? names[type] : NULL;
}

/* The inverse; MUX_COLUMN_OBJECT for an unknown name. */
static inline mux_column_type mux_column_type_named(mux_str name) {
    for (mux_column_type type = MUX_COLUMN_STRING; type <= MUX_COLUMN_JSON; type++)
        if (mux_column_type_name(type) && mux_str_is(name, mux_column_type_name(type)))
            return type;
    return MUX_COLUMN_OBJECT;
}
