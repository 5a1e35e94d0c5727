/* Growable arrays on the heap. All zeros is an empty array; free `items` when done. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#define MUX_ARRAY(type)  \
    struct {             \
        type *items;     \
        size_t count;    \
        size_t capacity; \
    }

/* Both are false when memory runs out, and leave the array as it was. */
#define MUX_RESERVE(array, extra)                                              \
    ((array).capacity - (array).count >= (extra) ||                            \
     mux_array_grow(&(array).items, &(array).capacity, (array).count, (extra), \
                    sizeof *(array).items))
#define MUX_PUSH(array, ...) \
    (MUX_RESERVE(array, 1) && ((array).items[(array).count] = (__VA_ARGS__), ++(array).count))

bool mux_array_grow(void *items_address, size_t *capacity, size_t count, size_t extra,
                    size_t item_size);
