#include "tests/support/generate.h"

static const char *const label_names[] = {"a", "b", "c", "d", "e", "f", "g", "h"};
static const char *const attribute_names[] = {"p", "q"};

static size_t group_size(rng *random) {
    if (rng_chance(random, 70))
        return 1 + rng_below(random, 3);
    return 64 * (1 + rng_below(random, 2)) + rng_below(random, 5) - 2;
}

static void grow_groups(rng *random, test_tree *tree, size_t size) {
    uint32_t fertile = 30 + rng_below(random, 70);
    for (size_t next = 0; tree->nodes.count < size; next++) {
        if (next + 1 < tree->nodes.count && !rng_chance(random, fertile))
            continue;
        for (size_t left = group_size(random); left && tree->nodes.count < size; left--)
            tree_add(tree, tree->nodes.items[next], NULL);
    }
}

static test_node *choose_parent(rng *random, const test_tree *tree, tree_shape shape) {
    test_node *last = tree->nodes.items[tree->nodes.count - 1];
    test_node *any = tree->nodes.items[rng_below(random, (uint32_t)tree->nodes.count)];
    switch (shape) {
    case TREE_BUSHY:
        return any;
    case TREE_WIDE:
        return rng_chance(random, 3) ? any : tree->nodes.items[0];
    case TREE_CHAIN:
        return last;
    default:
        while (last->parent && rng_chance(random, shape == TREE_DEEP ? 15 : 52))
            last = last->parent;
        return last;
    }
}

static void decorate(rng *random, test_tree *tree, unsigned labels) {
    static const char *const values[] = {"", "1", "2", " 2 ", "x", "xy"};
    static const uint32_t loyalties[] = {0, 0, 80, 99}; /* to the first label */
    uint32_t loyalty = RNG_PICK(random, loyalties), wordy = rng_chance(random, 50) ? 30 : 0;
    for (size_t i = 0; i < tree->nodes.count; i++) {
        test_node *node = tree->nodes.items[i];
        node->name = label_names[rng_chance(random, loyalty) ? 0 : rng_below(random, labels)];
        for (size_t a = 0; a < MUX_COUNT_OF(attribute_names); a++)
            if (rng_chance(random, 35))
                tree_add_attribute(tree, node, attribute_names[a], RNG_PICK(random, values));
        if (rng_chance(random, wordy))
            node->text = RNG_PICK(random, values);
        if (node->parent && rng_chance(random, wordy / 2))
            node->tail = RNG_PICK(random, values);
    }
}

test_tree *random_tree_of(rng *random, tree_shape shape, size_t size, unsigned labels) {
    test_tree *tree = tree_new();
    tree_add(tree, NULL, NULL);
    if (shape == TREE_GROUPS)
        grow_groups(random, tree, size);
    while (tree->nodes.count < size)
        tree_add(tree, choose_parent(random, tree, shape), NULL);
    tree_finish(tree);
    decorate(random, tree, labels);
    return tree;
}

test_tree *random_tree(rng *random, size_t most, unsigned labels) {
    size_t size = 1 + rng_below(random, (uint32_t)most), edge = size < 4096 ? 64 : 4096;
    if (rng_chance(random, 10))
        size = 1 + size % 4;
    else if (size > edge && rng_chance(random, 40))
        size = size / edge * edge + rng_below(random, 4);
    tree_shape shape = (tree_shape)rng_below(random, TREE_SHAPE_COUNT);
    return random_tree_of(random, shape, size < most ? size : most, labels);
}

/* An odometer: the marks turn fastest, then the depths in document order, then the size. */
static bool advance(small_trees *trees) {
    for (unsigned i = 0; i < trees->size; i++) {
        if (++trees->marks[i] < trees->labels << trees->attributes)
            return true;
        trees->marks[i] = 0;
    }
    for (unsigned i = trees->size; i-- > 1;) {
        if (trees->depths[i]++ <= trees->depths[i - 1])
            return true;
        trees->depths[i] = 1;
    }
    if (trees->size == trees->most || trees->size == MOST_SMALL_NODES)
        return false;
    trees->depths[trees->size] = trees->size > 0;
    trees->size++;
    return true;
}

const test_tree *small_trees_next(small_trees *trees) {
    tree_free(trees->tree);
    trees->tree = advance(trees) ? tree_new() : NULL;
    if (!trees->tree)
        return NULL;
    test_node *open[MOST_SMALL_NODES + 1] = {NULL};
    for (unsigned i = 0; i < trees->size; i++) {
        unsigned depth = trees->depths[i], mark = trees->marks[i];
        test_node *node = tree_add(trees->tree, open[depth], label_names[mark % trees->labels]);
        open[depth + 1] = node;
        for (unsigned a = 0; a < trees->attributes; a++)
            if (mark / trees->labels >> a & 1)
                tree_add_attribute(trees->tree, node, attribute_names[a], "");
    }
    tree_finish(trees->tree);
    return trees->tree;
}
