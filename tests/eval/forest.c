#include "tests/eval/forest.h"

#include <criterion/criterion.h>

#include "runtime/tree/syntax.h"

enum {
    NAMES = 4,
    LABELS = NAMES + 1 /* the last is an a in a namespace, or text */
};

/* Nodes are made in level order. */
typedef struct sprout {
    uint32_t first_child, children;
    uint8_t label, values;
} sprout;

typedef struct stretch {
    uint32_t left;
    uint32_t usual, noise; /* other values come once in `noise` nodes */
} stretch;

static uint32_t next_of(rng *random, stretch *current, uint32_t bound) {
    static const uint32_t lengths[] = {3, 70, 700, 4096, 9000}, noises[] = {1, 8, 300, 5000, 5000};
    if (!current->left--)
        *current = (stretch){rng_below(random, RNG_PICK(random, lengths)), rng_below(random, bound),
                             RNG_PICK(random, noises)};
    return rng_below(random, current->noise) ? current->usual : rng_below(random, bound);
}

/* Large families are rationed, or the first few levels would use up all nodes. */
static uint32_t family_size(rng *random, uint32_t mood, uint32_t waiting) {
    static const uint32_t large[] = {63, 64, 65, 200, 200, 4096, 9000};
    if (!waiting && mood % 2 == 0)
        return RNG_PICK(random, large);
    if (mood < 3)
        return !waiting || (mood == 2 && waiting < 3000);
    if (mood < 6)
        return rng_below(random, mood - 1) + !waiting;
    return !waiting || !rng_below(random, 100 + waiting / 8) ? RNG_PICK(random, large) : mood % 2;
}

static sprout *grow(rng *random, uint32_t size, uint32_t roots) {
    sprout *nodes = calloc(size, sizeof *nodes);
    stretch moods = {0}, labels = {0}, values = {0};
    for (uint32_t node = 0, next = roots; node < size; node++) {
        uint32_t children = family_size(random, next_of(random, &moods, 8), next - node - 1);
        nodes[node] = (sprout){next, children < size - next ? children : size - next,
                               (uint8_t)next_of(random, &labels, LABELS),
                               (uint8_t)next_of(random, &values, 64)};
        next += nodes[node].children;
    }
    return nodes;
}

/* A node's source is one byte, with two bits each for its text, p and q. */
static const char *value_at(const mux_tree *tree, uint32_t node, unsigned shift) {
    static const char *const values[] = {"", "1", "2", "xy"};
    return values[tree->text.data[mux_tree_start(tree, node)] >> shift & 3];
}

static mux_str string_value(const mux_tree *tree, uint32_t node, mux_buffer *scratch) {
    (void)scratch;
    return mux_str_of(value_at(tree, node, 0));
}

static bool next_attribute(const mux_tree *tree, uint32_t node, const mux_name_test *test,
                           size_t *cursor, mux_buffer *scratch, mux_attribute *attribute) {
    (void)scratch;
    const char *value = value_at(tree, node, test->name.data[0] == 'p' ? 2 : 4);
    *attribute = (mux_attribute){{MUX_ATTRIBUTE, test->name, test->name}, mux_str_of(value)};
    return *value && !(*cursor)++;
}

/* In half of the forests, some of the names come after the 255 that have a code. */
static void add_labels(rng *random, mux_view view, mux_tree_builder *builder, uint32_t *ids) {
    static const char letters[512] = "abcda";
    uint32_t crowd_before = rng_below(random, 2 * LABELS);
    for (uint32_t label = 0; label < LABELS; label++) {
        for (size_t size = 2; label == crowd_before && size < 256; size++)
            mux_tree_intern(builder, &(mux_label){MUX_ELEMENT, {letters, size}, {letters, size}});
        mux_str name = {letters + label, 1}, uri = {letters, label == NAMES};
        ids[label] = mux_tree_intern(builder, &(mux_label){MUX_ELEMENT, name, name, uri});
    }
    ids[LABELS] = view & MUX_TEXT ? mux_tree_intern(builder, &(mux_label){MUX_TEXT}) : ids[NAMES];
}

void random_forest(rng *random, size_t size, mux_view view, mux_storage *storage) {
    static const mux_syntax syntax = {MUX_FORMAT_JSON, string_value,
                                      .next_attribute = next_attribute};
    static const uint32_t root_counts[] = {1, 1, 1, 3, 64, 5000};
    mux_tree_builder *builder = &storage->builder;
    mux_buffer *text = &storage->rewritten;
    mux_storage_free(storage);
    uint32_t roots = 1 + (RNG_PICK(random, root_counts) - 1) % (uint32_t)size, ids[LABELS + 1];
    add_labels(random, view, builder, ids);
    sprout *nodes = grow(random, (uint32_t)size, roots), *path = calloc(size + 1, sizeof *path);
    path[0] = (sprout){0, roots};
    for (size_t depth = 0; depth || path[0].children;) {
        if (!path[depth].children--) {
            mux_tree_close(builder, text->size);
            depth--;
            continue;
        }
        sprout node = nodes[path[depth].first_child++];
        bool may_be_text = node.label == NAMES && !node.children && depth;
        mux_tree_open(builder, ids[node.label + may_be_text], text->size);
        mux_buffer_put(text, (char)node.values);
        path[++depth] = node;
    }
    storage->tree = (mux_tree){&syntax, .text = mux_buffer_str(text), .view = view};
    cr_assert(mux_tree_finish(builder, &storage->tree, NULL));
    free(nodes);
    free(path);
}
