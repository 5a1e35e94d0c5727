#include "runtime/arrow/array.h"

#include <stdlib.h>

/* An array's private data. Each child has its own, since a consumer may move one out and keep it.
 */
typedef struct storage {
    mux_arrow_layout layout;
    mux_buffer valid, offsets, values;
    const void *buffers[3];
    struct ArrowArray children[]; /* and after them, the pointers to them */
} storage;

static void release_array(struct ArrowArray *array) {
    storage *own = array->private_data;
    for (int64_t i = 0; i < array->n_children; i++)
        if (own->children[i].release)
            own->children[i].release(&own->children[i]);
    mux_buffer_free(&own->valid);
    mux_buffer_free(&own->offsets);
    mux_buffer_free(&own->values);
    free(own);
    array->release = NULL;
}

static int64_t count_buffers(mux_arrow_layout layout) {
    return layout == MUX_ARROW_STRUCT ? 1 : layout == MUX_ARROW_STRING ? 3 : 2;
}

/* Some consumers want an aligned pointer even to no values, so the buffers are never NULL. */
static bool point_at_buffers(storage *own, bool has_nulls) {
    own->buffers[0] = has_nulls ? own->valid.data : NULL;
    own->buffers[1] = mux_arrow_has_offsets(own->layout) ? own->offsets.data : own->values.data;
    own->buffers[2] = own->values.data;
    return !own->valid.failed && !own->offsets.failed && !own->values.failed;
}

bool mux_arrow_start_array(struct ArrowArray *array, const mux_column *shape) {
    size_t count = shape->child_count;
    storage *own = calloc(1, sizeof *own + count * (sizeof *array + sizeof array));
    if (!own)
        return false;
    own->layout = mux_arrow_type_of(shape).layout;
    *array = (struct ArrowArray){.n_buffers = count_buffers(own->layout),
                                 .n_children = (int64_t)count,
                                 .buffers = own->buffers,
                                 .children = (struct ArrowArray **)(own->children + count),
                                 .release = release_array,
                                 .private_data = own};
    mux_buffer_append(&own->offsets, &(uint32_t){0}, sizeof(uint32_t));
    bool ok = mux_buffer_reserve(&own->values, 1) && point_at_buffers(own, false);
    for (size_t i = 0; ok && i < count; i++)
        ok = mux_arrow_start_array(array->children[i] = &own->children[i], shape->children[i]);
    if (!ok)
        release_array(array);
    return ok;
}

static const char *take(const char **chunk, size_t size) {
    *chunk += size;
    return *chunk - size;
}

/* Puts `count` bits after the `held` that are there; ones if `bits` is NULL. With 3 held, the low 5
 * bits of each new byte fill up one byte, and its high 3 start the next. */
static void append_bits(mux_buffer *out, size_t held, const char *bits, size_t count) {
    size_t size = mux_bytes_for_bits(count), shift = held % 8;
    if (!mux_buffer_reserve(out, size + 1))
        return;
    uint8_t *to = (uint8_t *)out->data + held / 8;
    unsigned carry = shift ? *to & ((1u << shift) - 1) : 0;
    for (size_t i = 0; i < size; i++, carry >>= 8) {
        carry |= (bits ? (uint8_t)bits[i] : 0xFFu) << shift;
        to[i] = (uint8_t)carry;
    }
    to[size] = (uint8_t)carry;
    out->size = mux_bytes_for_bits(held + count);
}

static void append_offsets(mux_buffer *out, size_t base, const char *ends, size_t count) {
    size_t first = out->size / sizeof(uint32_t);
    mux_buffer_append(out, ends, count * sizeof(uint32_t));
    uint32_t *offsets = (uint32_t *)out->data;
    for (size_t i = first; i < out->size / sizeof(uint32_t); i++)
        offsets[i] += (uint32_t)base;
}

bool mux_arrow_append(struct ArrowArray *array, const char **chunk) {
    storage *own = array->private_data;
    mux_chunk_header header;
    memcpy(&header, take(chunk, sizeof header), sizeof header);
    size_t held = (size_t)array->length, count = header.count;

    append_bits(&own->valid, held,
                header.null_count ? take(chunk, mux_bytes_for_bits(count)) : NULL, count);
    if (mux_arrow_has_offsets(own->layout)) {
        size_t base =
            own->layout == MUX_ARROW_LIST ? (size_t)own->children->length : own->values.size;
        append_offsets(&own->offsets, base, take(chunk, count * sizeof(uint32_t)), count);
    }
    const char *values = take(chunk, header.values_size);
    if (own->layout == MUX_ARROW_BITS)
        append_bits(&own->values, held, values, count);
    else
        mux_buffer_append(&own->values, values, header.values_size);

    array->length += (int64_t)count;
    array->null_count += (int64_t)header.null_count;
    bool ok = point_at_buffers(own, array->null_count);
    for (int64_t i = 0; ok && i < array->n_children; i++)
        ok = mux_arrow_append(array->children[i], chunk);
    return ok;
}
