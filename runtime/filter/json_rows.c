#include "runtime/filter/json_rows.h"

#include "runtime/filter/cells.h"
#include "runtime/support/columns.h"

bool mux_json_shape_of(const mux_column *column, mux_arena *arena, mux_json_shape *shape) {
    shape->children = MUX_NEW(arena, mux_json_shape, column->child_count);
    mux_buffer key = {0};
    bool ok = shape->children;
    for (size_t i = 0; ok && i < column->child_count; i++) {
        key.size = 0;
        mux_buffer_put(&key, i ? ',' : '{');
        mux_buffer_quote(&key, mux_str_of(column->children[i]->name));
        mux_buffer_put(&key, ':');
        shape->children[i].key = mux_arena_str(arena, mux_buffer_str(&key));
        ok = !key.failed && mux_json_shape_of(column->children[i], arena, &shape->children[i]);
    }
    mux_buffer_free(&key);
    return ok && !arena->failed;
}

static void write_list(const mux_json_shape *shape, const mux_column *column, size_t index,
                       mux_buffer *out) {
    size_t first = (size_t)column->offsets[index], end = (size_t)column->offsets[index + 1];
    mux_buffer_put(out, '[');
    for (size_t item = first; item < end; item++) {
        if (item > first)
            mux_buffer_put(out, ',');
        mux_write_json_value(shape->children, column->children[0], item, out);
    }
    mux_buffer_put(out, ']');
}

static void write_object(const mux_json_shape *shape, const mux_column *column, size_t index,
                         mux_buffer *out) {
    for (size_t i = 0; i < column->child_count; i++) {
        mux_buffer_append(out, shape->children[i].key.data, shape->children[i].key.size);
        mux_write_json_value(&shape->children[i], column->children[i], index, out);
    }
    mux_buffer_put(out, '}');
}

static void write_typed(const mux_column *column, size_t index, mux_buffer *out) {
    const char *quote =
        column->type == MUX_COLUMN_DATE || column->type == MUX_COLUMN_TIMESTAMP ? "\"" : "";
    mux_buffer_puts(out, quote);
    mux_write_cell(column, index, out);
    mux_buffer_puts(out, quote);
}

void mux_write_json_value(const mux_json_shape *shape, const mux_column *column, size_t index,
                          mux_buffer *out) {
    if (!mux_column_is_valid(column, index))
        mux_buffer_puts(out, "null");
    else if (column->type == MUX_COLUMN_STRING)
        mux_buffer_quote(out, mux_column_string(column, index));
    else if (column->type == MUX_COLUMN_LIST || column->type == MUX_COLUMN_OBJECT)
        (column->type == MUX_COLUMN_LIST ? write_list : write_object)(shape, column, index, out);
    else
        write_typed(column, index, out);
}
