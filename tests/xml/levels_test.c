/* The level-order arrays against their definitions in tree.h, on random forests. */
#include <criterion/criterion.h>

#include "runtime/tree/builder.h"
#include "tests/support/random.h"

/* Criterion's own assertions are too slow for the inner loops. */
#define CHECK(condition)                      \
    do {                                      \
        if (!(condition))                     \
            cr_assert_fail("%s", #condition); \
    } while (0)

enum {
    MOST_NODES = 40000
};

typedef struct forest {
    uint32_t count, parent[MOST_NODES], depth[MOST_NODES], label[MOST_NODES], place[MOST_NODES];
} forest;

static bool bit(const uint64_t *bits, size_t at) {
    return bits[at / 64] >> at % 64 & 1;
}

static void grow(rng *random, mux_tree_builder *builder, forest *model) {
    uint32_t closing = 20 + rng_below(random, 50), labels = 1 + rng_below(random, 300),
             open = MUX_NONE;
    for (uint32_t node = 0; node < model->count; node++) {
        for (; open != MUX_NONE && rng_chance(random, closing); open = model->parent[open])
            mux_tree_close(builder, node);
        char name[] = {(char)rng_below(random, labels), (char)(rng_below(random, labels) >> 8)};
        mux_label label = {MUX_ELEMENT, {name, 2}, {name, 2}, {"", 0}, false};
        mux_tree_open(builder, model->label[node] = mux_tree_intern(builder, &label), node);
        model->parent[node] = open;
        model->depth[node] = open == MUX_NONE ? 0 : model->depth[open] + 1;
        open = node;
    }
    for (; open != MUX_NONE; open = model->parent[open])
        mux_tree_close(builder, model->count);
}

static void check_place(const mux_tree *tree, forest *model, uint32_t at) {
    const mux_levels *levels = &tree->levels;
    uint32_t node = levels->order[at], parent = model->parent[node], word = at / 64;
    uint32_t before = at ? levels->order[at - 1] : 0;
    uint32_t code = model->label[node] < MUX_SHARED_CODE ? model->label[node] : MUX_SHARED_CODE;
    model->place[node] = at;
    CHECK(!at || model->depth[before] < model->depth[node] ||
          (model->depth[before] == model->depth[node] && before < node));
    CHECK(mux_tree_parent(tree, node) == parent && (parent == MUX_NONE) == (at < tree->root_count));
    CHECK(levels->codes[at] == code && bit(levels->occupancy + code * levels->blocks, word));
    CHECK(bit(levels->first, at) == (parent == MUX_NONE || model->parent[before] != parent));
    CHECK(bit(levels->last, at) == (at + 1 == model->count || bit(levels->first, at + 1)));
    CHECK(bit(levels->inner, at) == (node + 1 < model->count && model->parent[node + 1] == node));
    if (parent == MUX_NONE)
        return;
    uint32_t above = model->place[parent] / 64;
    CHECK(levels->child_word[above] <= word && word <= levels->child_word[above + 1]);
    CHECK(levels->parent_word[word] <= above && above <= levels->parent_word[word + 1]);
}

Test(levels, match_their_definitions) {
    static forest model;
    mux_tree_builder builder = {0};
    for (uint64_t seed = 0; seed < 200; seed++) {
        rng random = {seed};
        mux_tree tree;
        model.count = seed % 50 ? rng_below(&random, seed % 2 ? 200 : 9000) : MOST_NODES;
        mux_tree_restart(&builder);
        grow(&random, &builder, &model);
        cr_assert(mux_tree_finish(&builder, &tree, NULL) && tree.node_count == model.count);
        for (uint32_t at = 0; at < model.count; at++)
            check_place(&tree, &model, at);
    }
    mux_tree_builder_free(&builder);
}

Test(levels, nodes_may_pass_4_gib) {
    const size_t far = (size_t)5 << 30;
    mux_tree_builder builder = {0};
    mux_tree tree;
    uint32_t label = mux_tree_intern(&builder, &(mux_label){.kind = MUX_ELEMENT});
    mux_tree_open(&builder, label, 1);
    mux_tree_open(&builder, label, far);
    mux_tree_close(&builder, far + 2);
    mux_tree_close(&builder, far + 3);
    cr_assert(mux_tree_finish(&builder, &tree, NULL));
    cr_expect(mux_tree_end(&tree, 0) == far + 3 && mux_tree_start(&tree, 1) == far &&
              mux_tree_end(&tree, 1) == far + 2);
    mux_tree_builder_free(&builder);
}
