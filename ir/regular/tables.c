#include "ir/regular/tables.h"

static int compare_numbers(const void *a, const void *b) {
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

void mux_numbers_sort(mux_numbers *words) {
    if (words->count > 1)
        qsort(words->items, words->count, sizeof *words->items, compare_numbers);
    size_t kept = 0;
    for (size_t i = 0; i < words->count; i++)
        if (!kept || words->items[i] != words->items[kept - 1])
            words->items[kept++] = words->items[i];
    words->count = kept;
}

uint32_t mux_map_find(const mux_map *map, const void *key, size_t size) {
    uint32_t index = mux_intern_find(&map->keys, key, size);
    return index == MUX_NONE ? MUX_NONE : map->values.items[index];
}

bool mux_map_set(mux_map *map, const void *key, size_t size, uint32_t value) {
    uint32_t index = MUX_RESERVE(map->values, 1) ? mux_intern_add(&map->keys, key, size) : MUX_NONE;
    if (index == MUX_NONE)
        return false;
    map->values.items[index] = value;
    map->values.count = map->keys.keys.count;
    return true;
}

void mux_map_free(mux_map *map) {
    mux_intern_free(&map->keys);
    free(map->values.items);
}
