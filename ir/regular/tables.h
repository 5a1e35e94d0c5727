/* Lists of numbers and maps, for languages, schemas and the solver. */
#pragma once

#include "runtime/support/intern.h"

typedef MUX_ARRAY(uint32_t) mux_numbers;

/* Sorts, and drops repeats. */
void mux_numbers_sort(mux_numbers *words);

/* A map from byte strings to numbers. All zeros is an empty one. */
typedef struct mux_map {
    mux_intern keys;
    mux_numbers values;
} mux_map;

/* MUX_NONE if the key is not there. */
uint32_t mux_map_find(const mux_map *map, const void *key, size_t size);

/* False without memory. */
bool mux_map_set(mux_map *map, const void *key, size_t size, uint32_t value);
void mux_map_free(mux_map *map);
