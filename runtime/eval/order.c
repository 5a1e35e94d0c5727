/* Between level order, in which kernels work, and document order, in which people count. */
#include "runtime/eval/run.h"

void mux_to_document_order(const mux_tree *tree, const mux_bits *nodes, mux_bits *places) {
    MUX_EACH_WORD (word, nodes) {
        for (uint64_t left = nodes->words[word] & mux_real_nodes(tree, word); left;
             left &= left - 1) {
            uint32_t place = tree->levels.order[word * 64 + mux_lowest_bit(left)];
            mux_bits_add(places, place / 64, UINT64_C(1) << place % 64);
        }
    }
}

static void word_to_level_order(const mux_tree *tree, const mux_bits *places, size_t word,
                                uint64_t among, mux_bits *nodes) {
    uint64_t found = 0;
    for (among &= mux_real_nodes(tree, word); among; among &= among - 1) {
        unsigned bit = mux_lowest_bit(among);
        found |= (uint64_t)mux_bit_at(places->words, tree->levels.order[word * 64 + bit]) << bit;
    }
    mux_bits_add(nodes, word, found);
}

void mux_to_level_order(const mux_tree *tree, const mux_bits *places, const mux_bits *among,
                        mux_bits *nodes) {
    if (among) {
        MUX_EACH_WORD (word, among)
            word_to_level_order(tree, places, word, among->words[word], nodes);
    } else {
        for (size_t word = 0; word < tree->levels.words; word++)
            word_to_level_order(tree, places, word, UINT64_MAX, nodes);
    }
}

/* The nodes' places, level by level, into the scratch. */
static bool gather(mux_run *run, const mux_bits *nodes) {
    const mux_tree *tree = run->tree;
    mux_eval_memory *scratch = run->scratch;
    scratch->places.count = 0;
    for (size_t block = nodes->blocks.first; block < nodes->blocks.end; block++) {
        if (!MUX_RESERVE(scratch->places, MUX_BLOCK_WORDS * MUX_WORD_NODES))
            return false;
        uint32_t *next = scratch->places.items + scratch->places.count;
        for (uint64_t words = nodes->summary[block]; words; words &= words - 1) {
            size_t word = block * 64 + mux_lowest_bit(words);
            const uint32_t *order = tree->levels.order + word * 64;
            for (uint64_t left = nodes->words[word] & mux_real_nodes(tree, word); left;
                 left &= left - 1)
                *next++ = order[mux_lowest_bit(left)];
        }
        scratch->places.count = (size_t)(next - scratch->places.items);
    }
    return true;
}

/* False at the first place that is out of order. Nodes of one level never are. */
static bool copy_if_sorted(const uint32_t *places, size_t count, mux_node *list) {
    uint32_t previous = 0;
    for (size_t i = 0; i < count; i++) {
        if (places[i] < previous)
            return false;
        list[i] = previous = places[i];
    }
    return true;
}

/* Sets a bit for each place, and takes them out again in order. */
static void sort_through(mux_bits *empty, size_t blocks, const uint32_t *places, size_t count,
                         mux_node *list) {
    uint64_t *restrict words = empty->words, *restrict summary = empty->summary;
    /* A run of places in one block gathers its marks in a register. */
    for (size_t i = 0; i < count;) {
        uint64_t block = places[i] / 4096, marks = 0;
        for (; i < count && places[i] / 4096 == block; i++) {
            words[places[i] / 64] |= UINT64_C(1) << places[i] % 64;
            marks |= UINT64_C(1) << places[i] / 64 % 64;
        }
        summary[block] |= marks;
    }
    for (size_t block = 0; block < blocks; block++) {
        for (uint64_t marks = summary[block]; marks; marks &= marks - 1) {
            size_t word = block * 64 + mux_lowest_bit(marks);
            for (uint64_t left = words[word]; left; left &= left - 1)
                *list++ = word * 64 + mux_lowest_bit(left);
            words[word] = 0;
        }
        summary[block] = 0;
    }
}

/* The same for a tree of one block, whose bits fit on the stack and need no summary. */
static bool list_few(const mux_tree *tree, const mux_bits *nodes, mux_node_list *list) {
    uint64_t places[MUX_BLOCK_WORDS];
    size_t words = tree->levels.words, count = 0;
    memset(places, 0, words * sizeof *places);
    MUX_EACH_WORD (word, nodes) {
        const uint32_t *order = tree->levels.order + word * 64;
        for (uint64_t left = nodes->words[word] & mux_real_nodes(tree, word); left;
             left &= left - 1, count++) {
            uint32_t place = order[mux_lowest_bit(left)];
            places[place / 64] |= UINT64_C(1) << place % 64;
        }
    }
    if (!MUX_RESERVE(*list, count))
        return false;
    list->count = count;
    mux_node *next = list->items;
    for (size_t word = 0; word < words; word++)
        for (uint64_t left = places[word]; left; left &= left - 1)
            *next++ = word * 64 + mux_lowest_bit(left);
    return true;
}

bool mux_list_nodes(mux_run *run, const mux_bits *nodes, mux_node_list *list) {
    mux_eval_memory *scratch = run->scratch;
    list->count = 0;
    if (nodes->blocks.first >= nodes->blocks.end)
        return true;
    if (run->tree->levels.blocks == 1)
        return list_few(run->tree, nodes, list);
    if (!gather(run, nodes) || !MUX_RESERVE(*list, scratch->places.count))
        return false;
    list->count = scratch->places.count;
    if (copy_if_sorted(scratch->places.items, list->count, list->items))
        return true;
    mux_bits *empty = mux_bits_take(&scratch->pool);
    if (!empty)
        return false;
    sort_through(empty, run->tree->levels.blocks, scratch->places.items, list->count, list->items);
    mux_bits_give_back(&scratch->pool, empty, MUX_WIRE_NODES, &run->tree->levels);
    return true;
}

bool mux_find_listed(mux_run *run, const mux_node_list *list, const mux_bits *among,
                     mux_bits *nodes) {
    if (!list->count)
        return true;
    mux_bits *places = mux_bits_take(&run->scratch->pool);
    if (!places)
        return false;
    for (size_t i = 0; i < list->count; i++)
        mux_bits_add(places, list->items[i] / 64, UINT64_C(1) << list->items[i] % 64);
    mux_to_level_order(run->tree, places, among, nodes);
    mux_bits_give_back(&run->scratch->pool, places, MUX_WIRE_NODES, &run->tree->levels);
    return true;
}
