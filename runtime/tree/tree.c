#include "runtime/tree/tree.h"

uint64_t mux_tree_footprint(const mux_tree *tree) {
    const mux_levels *levels = &tree->levels;
    size_t per_word = MUX_WORD_NODES * (sizeof *levels->codes + sizeof *levels->order) +
                      sizeof *levels->inner + sizeof *levels->first + sizeof *levels->last +
                      sizeof *levels->group + sizeof *levels->child_group +
                      sizeof *levels->child_word + sizeof *levels->parent_word;
    size_t codes = mux_code_count(tree->label_count);
    return tree->node_count * sizeof *tree->nodes + levels->words * per_word +
           codes * levels->blocks * sizeof *levels->occupancy +
           tree->label_count * sizeof *tree->labels;
}
