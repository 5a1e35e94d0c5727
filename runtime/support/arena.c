#include "runtime/support/arena.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>

enum {
    FIRST_CHUNK = 2048,
    LARGEST_DOUBLING = 1 << 20
};

typedef struct mux_arena_chunk {
    struct mux_arena_chunk *older;
    size_t size;
    alignas(max_align_t) char bytes[];
} chunk;

static bool add_chunk(mux_arena *arena, size_t needed) {
    size_t size = arena->chunk ? arena->chunk->size * 2 : FIRST_CHUNK;
    if (size > LARGEST_DOUBLING)
        size = LARGEST_DOUBLING;
    if (size < needed)
        size = needed;
    chunk *fresh = calloc(1, sizeof *fresh + size);
    if (!fresh)
        return false;
    fresh->older = arena->chunk;
    fresh->size = size;
    arena->chunk = fresh;
    arena->used = 0;
    return true;
}

void *mux_arena_alloc(mux_arena *arena, size_t count, size_t size) {
    size_t bytes;
    if (!__builtin_mul_overflow(count, size, &bytes) && bytes < PTRDIFF_MAX / 2) {
        bytes = (bytes + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
        if ((arena->chunk && arena->chunk->size - arena->used >= bytes) ||
            add_chunk(arena, bytes)) {
            arena->used += bytes;
            return arena->chunk->bytes + arena->used - bytes;
        }
    }
    arena->failed = true;
    return NULL;
}

void *mux_arena_copy(mux_arena *arena, const void *items, size_t count, size_t size) {
    void *copy = mux_arena_alloc(arena, count, size);
    if (copy && count)
        memcpy(copy, items, count * size);
    return copy;
}

mux_str mux_arena_str(mux_arena *arena, mux_str text) {
    char *copy = mux_arena_alloc(arena, text.size + 1, 1);
    if (!copy)
        return (mux_str){"", 0};
    if (text.size)
        memcpy(copy, text.data, text.size);
    return (mux_str){copy, text.size};
}

void mux_arena_clear(mux_arena *arena) {
    chunk *newest = arena->chunk;
    if (!newest || newest->size > LARGEST_DOUBLING) {
        mux_arena_free(arena);
        return;
    }
    mux_arena_free(&(mux_arena){.chunk = newest->older});
    newest->older = NULL;
    memset(newest->bytes, 0, arena->used);
    *arena = (mux_arena){.chunk = newest};
}

void mux_arena_free(mux_arena *arena) {
    while (arena->chunk) {
        chunk *older = arena->chunk->older;
        free(arena->chunk);
        arena->chunk = older;
    }
    *arena = (mux_arena){0};
}
