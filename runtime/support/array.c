#include "runtime/support/array.h"

#include <stdint.h>
#include <string.h>

bool mux_array_grow(void *items_address, size_t *capacity, size_t count, size_t extra,
                    size_t item_size) {
    size_t most = PTRDIFF_MAX / item_size;
    if (extra > most - count)
        return false;
    size_t wanted = *capacity < most / 2 ? *capacity * 2 : most;
    if (wanted < count + extra)
        wanted = count + extra;
    if (wanted < 8)
        wanted = 8;

    void *items;
    memcpy(&items, items_address, sizeof items);
    items = realloc(items, wanted * item_size);
    if (!items)
        return false;
    memcpy(items_address, &items, sizeof items);
    *capacity = wanted;
    return true;
}
