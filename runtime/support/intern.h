/* Numbers distinct byte strings 0, 1, 2, ... in order of arrival. All zeros is an empty table. */
#pragma once

#include <stdint.h>

#include "runtime/support/arena.h"
#include "runtime/support/array.h"

#define MUX_NONE UINT32_MAX

typedef struct mux_intern {
    MUX_ARRAY(mux_str) keys; /* copies, by number; they never move and end in a NUL */
    struct mux_intern_slot *slots;
    size_t slot_count;
    mux_arena copies;
} mux_intern;

/* The key's number, which equals the old `keys.count` if it is new; MUX_NONE without memory. */
uint32_t mux_intern_add(mux_intern *table, const void *key, size_t size);

/* MUX_NONE if the key is not there. */
uint32_t mux_intern_find(const mux_intern *table, const void *key, size_t size);

/* Forgets the keys, and keeps the memory unless it is large. */
void mux_intern_clear(mux_intern *table);
void mux_intern_free(mux_intern *table);
