#include "runtime/fields/column.h"

void mux_column_start(mux_column_builder *builder, const mux_column *shape) {
    builder->column = (mux_column){.name = shape->name, .type = shape->type};
    builder->offsets.count = builder->valid.count = builder->values.size = 0;
    builder->values.failed = !MUX_PUSH(builder->offsets, 0);
}

void mux_column_add(mux_column_builder *builder, size_t end, bool is_valid) {
    size_t index = builder->column.count;
    if ((index % 8 == 0 && !MUX_PUSH(builder->valid, 0)) ||
        !MUX_PUSH(builder->offsets, (int64_t)end)) {
        builder->values.failed = true;
        return;
    }
    builder->valid.items[index / 8] |= (uint8_t)(is_valid << index % 8);
    builder->column.null_count += !is_valid;
    builder->column.count++;
}

bool mux_column_finish(mux_column_builder *builder) {
    builder->column.valid = builder->valid.items;
    builder->column.offsets = builder->offsets.items;
    builder->column.values = mux_buffer_str(&builder->values).data;
    return !builder->values.failed;
}

void mux_column_free(mux_column_builder *builder) {
    free(builder->offsets.items);
    free(builder->valid.items);
    mux_buffer_free(&builder->values);
}
