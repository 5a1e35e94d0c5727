/* Memory that is freed all at once. All zeros is an empty arena. */
#pragma once

#include "runtime/support/str.h"

typedef struct mux_arena {
    struct mux_arena_chunk *chunk;
    size_t used;
    bool failed; /* some allocation has returned NULL */
} mux_arena;

/* Zeroed and aligned for any type; NULL only on failure, even for a count of 0. */
void *mux_arena_alloc(mux_arena *arena, size_t count, size_t size);
void *mux_arena_copy(mux_arena *arena, const void *items, size_t count, size_t size);
#define MUX_NEW(arena, type, count) ((type *)mux_arena_alloc(arena, count, sizeof(type)))

/* A copy with a NUL after it; empty on failure. */
mux_str mux_arena_str(mux_arena *arena, mux_str text);

/* Forgets all that was allocated, and keeps some of the memory for what comes next. */
void mux_arena_clear(mux_arena *arena);
void mux_arena_free(mux_arena *arena);
