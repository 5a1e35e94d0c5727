#include "runtime/eval/bits.h"

enum {
    LINE_WORDS = 8 /* of a cache line */
};

static void free_list(mux_bits *bits) {
    while (bits) {
        mux_bits *next = bits->next_free;
        free(bits);
        bits = next;
    }
}

void mux_pool_free(mux_bits_pool *pool) {
    free_list(pool->vectors);
    free_list(pool->planes);
    *pool = (mux_bits_pool){0};
}

void mux_pool_fit(mux_bits_pool *pool, size_t blocks) {
    if (blocks <= pool->blocks)
        return;
    mux_pool_free(pool);
    /* With slack, since a stream's batches differ a little in size. */
    pool->blocks = blocks + blocks / 4;
}

/* Through calloc, so that pages which no bit falls on are never touched. */
static mux_bits *take(mux_bits **list, size_t blocks, size_t words_a_block) {
    mux_bits *bits = *list;
    if (bits) {
        *list = bits->next_free;
        return bits;
    }
    size_t words = blocks + LINE_WORDS + blocks * words_a_block + 2;
    bits = calloc(1, sizeof *bits + words * sizeof(uint64_t));
    if (!bits)
        return NULL;
    bits->summary = (uint64_t *)(bits + 1);
    bits->words = bits->summary + blocks + 1;
    bits->words += (-(uintptr_t)bits->words / sizeof(uint64_t)) % LINE_WORDS;
    return bits;
}

/* The top of a tree touches a word or two, for which the call would be most of the cost. */
static void clear(uint64_t *words, size_t count) {
    if (count > 2)
        memset(words, 0, count * sizeof *words);
    else if (count)
        words[0] = words[count - 1] = 0;
}

static void give_back(mux_bits **list, mux_bits *bits) {
    clear(bits->summary + bits->blocks.first, bits->blocks.end - bits->blocks.first);
    bits->blocks = (mux_range){0};
    bits->next_free = *list;
    *list = bits;
}

mux_bits *mux_bits_take(mux_bits_pool *pool) {
    pool->taken++;
    return take(&pool->vectors, pool->blocks, MUX_BLOCK_WORDS);
}

void mux_bits_give_back(mux_bits_pool *pool, mux_bits *bits, mux_wire_kind kind,
                        const mux_levels *levels) {
    const uint32_t *groups = kind == MUX_WIRE_UPWARD ? levels->group : levels->child_group;
    /* One memset for each run of touched blocks. */
    for (size_t block = bits->blocks.first; kind != MUX_WIRE_REGION && block < bits->blocks.end;
         block++) {
        if (!bits->summary[block])
            continue;
        size_t first = block * 64 + mux_lowest_bit(bits->summary[block]);
        while (block + 1 < bits->blocks.end && bits->summary[block + 1])
            block++;
        size_t last = block * 64 + mux_highest_bit(bits->summary[block]);
        if (kind != MUX_WIRE_NODES) {
            first = groups[first] / 64;
            last = groups[last] / 64 + 1;
        }
        clear(bits->words + first, last - first + 1);
    }
    pool->taken--;
    give_back(&pool->vectors, bits);
}

mux_bits *mux_plane_take(mux_bits_pool *pool) {
    return take(&pool->planes, pool->blocks, MUX_BLOCK_WORDS * MUX_WORD_NODES / sizeof(uint64_t));
}

void mux_plane_give_back(mux_bits_pool *pool, mux_bits *plane) {
    give_back(&pool->planes, plane);
}
