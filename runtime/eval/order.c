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

bool mux_list_nodes(mux_run *run, const mux_bits *nodes, mux_node_list *list) {
    mux_bits *places = mux_bits_take(&run->scratch->pool);
    if (!places)
        return false;
    mux_to_document_order(run->tree, nodes, places);
    list->count = 0;
    bool ok = true;
    MUX_EACH_WORD (word, places) {
        for (uint64_t left = places->words[word]; left; left &= left - 1)
            ok = ok && MUX_PUSH(*list, word * 64 + mux_lowest_bit(left));
    }
    mux_bits_give_back(&run->scratch->pool, places, MUX_WIRE_NODES, &run->tree->levels);
    return ok;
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
