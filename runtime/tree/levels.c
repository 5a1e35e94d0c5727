/* Lays a finished tree out in level order. */
#include "runtime/simd/portable.h"
#include "runtime/tree/builder.h"

enum {
    IS_FIRST = 1,
    IS_INNER = 2
};

typedef struct layout {
    size_t words, blocks;
    uint8_t *codes;
    char *shapes; /* IS_FIRST and IS_INNER for each node, before they are packed into bits */
    uint32_t *order, *group, *child_group, *child_word, *parent_word;
    uint64_t *inner, *first, *last, *occupancy;
    mux_range *occupied_blocks;
} layout;

static void *carve(char *memory, size_t *used, size_t bytes) {
    size_t at = *used;
    *used += (bytes + 63) & ~(size_t)63;
    return memory ? memory + at : NULL;
}

/* Returns the size that the arrays need. If `memory` is NULL, it only measures. */
static size_t place_arrays(layout *to, size_t codes, char *memory) {
    size_t used = 0, words = to->words;
    to->codes = carve(memory, &used, words * MUX_WORD_NODES);
    to->order = carve(memory, &used, words * MUX_WORD_NODES * sizeof *to->order);
    to->inner = carve(memory, &used, words * sizeof *to->inner);
    to->first = carve(memory, &used, words * sizeof *to->first);
    to->last = carve(memory, &used, words * sizeof *to->last);
    to->group = carve(memory, &used, words * sizeof *to->group);
    to->child_group = carve(memory, &used, words * sizeof *to->child_group);
    to->child_word = carve(memory, &used, (words + 1) * sizeof *to->child_word);
    to->parent_word = carve(memory, &used, (words + 1) * sizeof *to->parent_word);
    to->occupancy = carve(memory, &used, codes * to->blocks * sizeof *to->occupancy);
    to->occupied_blocks = carve(memory, &used, codes * sizeof *to->occupied_blocks);
    to->shapes = carve(memory, &used, words * MUX_WORD_NODES);
    return used;
}

/* Turns each level's size into the place of its first node. */
static void place_levels(mux_tree_builder *builder) {
    mux_open_level *levels = builder->levels.items;
    for (uint32_t depth = 0, start = 0; start < builder->nodes.count; depth++) {
        uint32_t size = levels[depth].size;
        levels[depth].size = start;
        start += size;
    }
}

/* A counting sort by depth, which also turns each node's depth into its parent. A node one deeper
 * than the node before it is that one's first child. A root is a sibling group of one. */
static void sort_by_level(mux_tree_builder *builder, const layout *to) {
    mux_open_level *levels = builder->levels.items;
    mux_node_record *nodes = builder->nodes.items;
    uint32_t *order = to->order;
    uint8_t *codes = to->codes;
    char *shapes = to->shapes;
    size_t count = builder->nodes.count, depth = 0;
    for (size_t node = 0, is_first = 1; node < count; node++) {
        __builtin_prefetch(&nodes[node] + 128, 1);
        size_t next_depth = node + 1 < count ? nodes[node + 1].parent : 0;
        size_t at = levels[depth].size++, is_inner = next_depth > depth;
        uint32_t label = mux_record_label(&nodes[node]);
        nodes[node].parent = depth ? levels[depth - 1].node : MUX_NONE;
        levels[depth].node = order[at] = (uint32_t)node;
        codes[at] = mux_label_code(label);
        shapes[at] = (char)(is_first * IS_FIRST + is_inner * IS_INNER);
        is_first = is_inner | !next_depth;
        depth = next_depth;
    }
}

static void pad_and_pack(const layout *to, size_t count) {
    size_t padding = to->words * MUX_WORD_NODES - count;
    memset(to->order + count, 0, padding * sizeof *to->order);
    memset(to->codes + count, 0, padding);
    memset(to->shapes + count, IS_FIRST, padding);
    for (size_t word = 0; word < to->words; word++) {
        mux_block shapes = mux_block_load(to->shapes + word * MUX_WORD_NODES);
        to->first[word] = mux_block_equal(mux_block_or(shapes, IS_INNER), IS_FIRST | IS_INNER);
        to->inner[word] = mux_block_at_least(shapes, IS_INNER);
    }
}

/* Storing a byte for each node and packing them once a block is cheaper than setting bits. */
static void note_occupancy(const layout *to, size_t codes, size_t count) {
    char seen[MUX_SHARED_CODE + 1][MUX_BLOCK_WORDS];
    for (size_t block = 0, at = 0; block < to->blocks; block++) {
        memset(seen, 0, codes * sizeof *seen);
        size_t word = 0;
        for (; word < MUX_BLOCK_WORDS && at + MUX_WORD_NODES <= count;
             word++, at += MUX_WORD_NODES) {
            const uint8_t *word_codes = to->codes + at;
#pragma GCC unroll 16
            for (size_t i = 0; i < MUX_WORD_NODES; i++)
                seen[word_codes[i]][word] = (char)0xFF;
        }
        for (; word < MUX_BLOCK_WORDS && at < count; at++)
            seen[to->codes[at]][word] = (char)0xFF;
        for (size_t code = 0; code < codes; code++)
            to->occupancy[code * to->blocks + block] = mux_block_high(mux_block_load(seen[code]));
    }
}

static void bound_occupancy(const layout *to, size_t codes) {
    for (size_t code = 0; code < codes; code++) {
        const uint64_t *row = to->occupancy + code * to->blocks;
        mux_range blocks = {0, to->blocks};
        while (blocks.first < blocks.end && !row[blocks.end - 1])
            blocks.end--;
        while (blocks.first < blocks.end && !row[blocks.first])
            blocks.first++;
        to->occupied_blocks[code] = blocks;
    }
}

/* Does the work of the last two functions for a tree of one word, as a small message has. */
static void note_one_word(const layout *to, size_t codes, size_t count) {
    memset(to->occupancy, 0, codes * sizeof *to->occupancy);
    for (size_t at = 0; at < count; at++)
        to->occupancy[to->codes[at]] = 1;
    for (size_t code = 0; code < codes; code++)
        to->occupied_blocks[code] = (mux_range){0, to->occupancy[code]};
}

static void number_groups(layout *to, uint32_t roots) {
    uint32_t group = 0, child_group = roots;
    for (size_t word = 0; word < to->words; word++) {
        uint64_t next_first = word + 1 < to->words ? to->first[word + 1] : 1;
        to->last[word] = to->first[word] >> 1 | next_first << 63;
        to->group[word] = group;
        to->child_group[word] = child_group;
        group += (uint32_t)__builtin_popcountll(to->last[word]);
        child_group += (uint32_t)__builtin_popcountll(to->inner[word]);
    }
}

/* Fills in `child_word` and `parent_word` by merging the two rising sequences of group numbers. */
static void link_words(layout *to) {
    uint32_t child = 0, parent = 0, final = to->words ? (uint32_t)to->words - 1 : 0;
    for (size_t word = 0; word < to->words; word++) {
        while (child < final && to->group[child + 1] < to->child_group[word])
            child++;
        while (parent < final && to->child_group[parent + 1] <= to->group[word])
            parent++;
        to->parent_word[word] = parent;
        /* The group starts in the next word if it is not the one that straddles the edge. */
        to->child_word[word] =
            child + (child < final && to->group[child + 1] == to->child_group[word] &&
                     (to->first[child + 1] & 1) && to->group[child] < to->child_group[word]);
    }
    to->child_word[to->words] = to->parent_word[to->words] = final;
}

bool mux_tree_finish(mux_tree_builder *builder, mux_tree *tree, mux_error *error) {
    if (!mux_tree_check(builder, error))
        return false;
    layout to = {.words = (builder->nodes.count + MUX_WORD_NODES - 1) / MUX_WORD_NODES};
    to.blocks = (to.words + MUX_BLOCK_WORDS - 1) / MUX_BLOCK_WORDS;
    size_t codes = mux_code_count(builder->labels.count);
    size_t bytes = place_arrays(&to, codes, NULL);
    if (!mux_pages_reserve(&builder->level_memory, bytes + 63, 0))
        return mux_fail_memory(error);
    char *memory = builder->level_memory.data;
    place_arrays(&to, codes, memory + (-(uintptr_t)memory & 63));

    tree->root_count = builder->nodes.count ? builder->levels.items[0].size : 0;
    place_levels(builder);
    sort_by_level(builder, &to);
    pad_and_pack(&to, builder->nodes.count);
    if (to.words == 1) {
        note_one_word(&to, codes, builder->nodes.count);
    } else {
        note_occupancy(&to, codes, builder->nodes.count);
        bound_occupancy(&to, codes);
    }
    number_groups(&to, tree->root_count);
    link_words(&to);

    tree->node_count = (uint32_t)builder->nodes.count;
    tree->nodes = builder->nodes.items;
    tree->long_nodes = builder->long_nodes.items;
    tree->long_node_count = builder->long_nodes.count;
    tree->labels = builder->labels.items;
    tree->label_hashes = builder->label_hashes.items;
    tree->label_count = (uint32_t)builder->labels.count;
    tree->levels = (mux_levels){.words = to.words,
                                .blocks = to.blocks,
                                .codes = to.codes,
                                .order = to.order,
                                .inner = to.inner,
                                .first = to.first,
                                .last = to.last,
                                .group = to.group,
                                .child_group = to.child_group,
                                .child_word = to.child_word,
                                .parent_word = to.parent_word,
                                .occupancy = to.occupancy,
                                .occupied_blocks = to.occupied_blocks};
    return true;
}
