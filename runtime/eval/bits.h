/* Sparse bit vectors, and the pool that keeps them zeroed between uses. Work on a vector, and
 * clearing it afterwards, costs in proportion to the blocks that were touched. */
#pragma once

#include "runtime/abi/plan.h"
#include "runtime/tree/tree.h"

typedef struct mux_bits {
    uint64_t *words;   /* with a zero word before the first and two after the last */
    uint64_t *summary; /* a word a block: the words at which bits were added */
    mux_range blocks;  /* outside these the summary is zero */
    struct mux_bits *next_free;
} mux_bits;

/* All zeros is an empty pool. */
typedef struct mux_bits_pool {
    size_t blocks; /* that each vector has room for */
    mux_bits *vectors, *planes;
    size_t taken; /* how many vectors are out */
} mux_bits_pool;

/* Makes the pool serve trees of this size. No vector may be out. */
void mux_pool_fit(mux_bits_pool *pool, size_t blocks);
void mux_pool_free(mux_bits_pool *pool);

/* All zeros; NULL without memory. */
mux_bits *mux_bits_take(mux_bits_pool *pool);
void mux_bits_give_back(mux_bits_pool *pool, mux_bits *bits, mux_wire_kind kind,
                        const mux_levels *levels);

/* A plane has a byte for each node in place of a bit. Its words start as anything. */
mux_bits *mux_plane_take(mux_bits_pool *pool);
void mux_plane_give_back(mux_bits_pool *pool, mux_bits *plane);

static inline unsigned mux_lowest_bit(uint64_t word) {
    return (unsigned)__builtin_ctzll(word);
}

static inline unsigned mux_highest_bit(uint64_t word) {
    return 63 - (unsigned)__builtin_clzll(word);
}

/* Bits `low` to `high`, both included. */
static inline uint64_t mux_bit_range(size_t low, size_t high) {
    return UINT64_MAX << low & UINT64_MAX >> (63 - high);
}

static inline bool mux_bit_at(const uint64_t *words, size_t at) {
    return words[at / 64] >> at % 64 & 1;
}

static inline void mux_range_include(mux_range *span, size_t at) {
    if (span->first >= span->end)
        *span = (mux_range){at, at + 1};
    else if (at >= span->end)
        span->end = at + 1;
    else if (at < span->first)
        span->first = at;
}

static inline void mux_bits_touch(mux_bits *bits, size_t block, uint64_t words) {
    if (words) {
        bits->summary[block] |= words;
        mux_range_include(&bits->blocks, block);
    }
}

static inline void mux_bits_add(mux_bits *bits, size_t word, uint64_t nodes) {
    if (nodes) {
        bits->words[word] |= nodes;
        mux_bits_touch(bits, word / 64, UINT64_C(1) << word % 64);
    }
}

/* The bits of a word that are nodes and not padding. */
static inline uint64_t mux_real_nodes(const mux_tree *tree, size_t word) {
    size_t left = tree->node_count - word * MUX_WORD_NODES;
    return left >= MUX_WORD_NODES ? UINT64_MAX : mux_bit_range(0, left - 1);
}

/* Runs the statement with `word` at each word that the summary marks, in ascending order. */
#define MUX_EACH_WORD(word, bits)                                                     \
    for (size_t block_ = (bits)->blocks.first; block_ < (bits)->blocks.end; block_++) \
        for (uint64_t left_ = (bits)->summary[block_], (word);                        \
             left_ && ((word) = block_ * 64 + mux_lowest_bit(left_), true); left_ &= left_ - 1)
