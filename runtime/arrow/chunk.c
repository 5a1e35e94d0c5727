#include "runtime/arrow/chunk.h"

static size_t size_of_values(const mux_column *column, mux_arrow_type type) {
    if (!column->count)
        return 0;
    if (type.layout == MUX_ARROW_STRING)
        return (size_t)column->offsets[column->count];
    return type.layout == MUX_ARROW_BITS ? mux_bytes_for_bits(column->count)
                                         : column->count * type.width;
}

/* An end that does not fit comes with a chunk so large that the stream refuses it. */
static void pack_ends(const mux_column *column, mux_buffer *out) {
    if (!mux_buffer_reserve(out, column->count * sizeof(uint32_t)))
        return;
    for (size_t i = 1; i <= column->count; i++, out->size += sizeof(uint32_t))
        memcpy(out->data + out->size, &(uint32_t){(uint32_t)column->offsets[i]}, sizeof(uint32_t));
}

static mux_arrow_decimal read_decimal(const char *at, const char *end) {
    mux_arrow_decimal number = 0;
    int sign = 1;
    ptrdiff_t places = 0;
    for (; at < end; at++)
        if (*at == '-')
            sign = -1;
        else if (*at == '.')
            places = end - at - 1;
        else
            number = number * 10 + (*at - '0');
    for (; places < MUX_ARROW_DECIMAL_PLACES; places++)
        number *= 10;
    return sign * number;
}

static void pack_decimals(const mux_column *column, mux_buffer *out) {
    const char *text = column->values;
    for (size_t i = 0; i < column->count; i++) {
        mux_arrow_decimal number =
            read_decimal(text + column->offsets[i], text + column->offsets[i + 1]);
        mux_buffer_append(out, &number, sizeof number);
    }
}

void mux_chunk_pack(const mux_column *column, mux_buffer *out) {
    mux_arrow_type type = mux_arrow_type_of(column);
    mux_chunk_header header = {column->count, column->null_count, size_of_values(column, type)};
    mux_buffer_append(out, &header, sizeof header);
    if (column->null_count)
        mux_buffer_append(out, column->valid, mux_bytes_for_bits(column->count));
    if (mux_arrow_has_offsets(type.layout))
        pack_ends(column, out);
    if (column->type == MUX_COLUMN_DECIMAL)
        pack_decimals(column, out);
    else
        mux_buffer_append(out, column->values, header.values_size);
    for (size_t i = 0; i < column->child_count; i++)
        mux_chunk_pack(column->children[i], out);
}
