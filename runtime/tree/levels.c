/* Lays a finished tree out in level order. */
#include "runtime/tree/builder.h"

typedef struct layout {
    size_t words, blocks;
    uint8_t *codes;
    uint32_t *order, *group, *child_group, *child_word, *parent_word;
    uint64_t *inner, *first, *last, *occupancy;
} layout;

static void *carve(char *memory, size_t *used, size_t bytes) {
    size_t at = *used;
    *used += (bytes + 63) & ~(size_t)63;
    return memory ? memory + at : NULL;
}

/* Without memory, only measures. */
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
    return used;
}

static void sort_by_level(mux_tree_builder *builder, layout *to) {
    uint32_t *next = builder->level_sizes.items, count = (uint32_t)builder->nodes.count;
    for (uint32_t depth = 0, start = 0; depth < builder->level_sizes.count; depth++) {
        uint32_t size = next[depth];
        next[depth] = start;
        start += size;
    }
    const mux_node_record *nodes = builder->nodes.items;
    for (uint32_t node = 0; node < count; node++) {
        uint32_t at = next[builder->depths.items[node]]++, word = at / 64;
        uint64_t label = nodes[node].start_and_label >> 40;
        uint8_t code = label < MUX_SHARED_CODE ? (uint8_t)label : MUX_SHARED_CODE;
        uint64_t first = nodes[node].parent == node - 1 || nodes[node].parent == MUX_NONE;
        uint64_t inner = node + 1 < count && nodes[node + 1].parent == node;
        to->order[at] = node;
        to->codes[at] = code;
        to->first[word] |= first << at % 64;
        to->inner[word] |= inner << at % 64;
        to->occupancy[code * to->blocks + word / 64] |= UINT64_C(1) << word % 64;
    }
    if (count % 64)
        to->first[count / 64] |= UINT64_MAX << count % 64;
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
    if (builder->failure == MUX_ERROR_LIMIT)
        return mux_fail(error, MUX_ERROR_LIMIT,
                        "the document has more than 4 billion nodes, 16 million distinct names "
                        "or 1 TiB; read it with --records");
    layout to = {.words = (builder->nodes.count + MUX_WORD_NODES - 1) / MUX_WORD_NODES};
    to.blocks = (to.words + MUX_BLOCK_WORDS - 1) / MUX_BLOCK_WORDS;
    size_t codes = builder->labels.count < 256 ? builder->labels.count : 256;
    size_t bytes = place_arrays(&to, codes, NULL);
    if (builder->failure || !mux_buffer_reserve(&builder->level_memory, bytes + 63))
        return mux_fail_memory(error);
    char *memory = builder->level_memory.data + (-(uintptr_t)builder->level_memory.data & 63);
    memset(memory, 0, bytes);
    place_arrays(&to, codes, memory);

    tree->root_count = builder->level_sizes.count ? builder->level_sizes.items[0] : 0;
    sort_by_level(builder, &to);
    number_groups(&to, tree->root_count);
    link_words(&to);

    tree->node_count = (uint32_t)builder->nodes.count;
    tree->nodes = builder->nodes.items;
    tree->long_nodes = builder->long_nodes.items;
    tree->long_node_count = builder->long_nodes.count;
    tree->labels = builder->labels.items;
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
                                .occupancy = to.occupancy};
    return true;
}
