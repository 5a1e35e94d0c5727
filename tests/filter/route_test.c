/* Routes against the definitions of the axes, on random forests with attributes. */
#include <criterion/criterion.h>

#include "runtime/route/route.h"
#include "runtime/tree/builder.h"
#include "tests/support/random.h"

enum {
    MOST_NODES = 70,
    MOST_STEPS = 4
};

typedef struct node_set {
    bool has[MOST_NODES];
} node_set;

static void build_forest(rng *random, mux_tree_builder *builder, mux_tree *tree) {
    uint32_t element = mux_tree_intern(builder, &(mux_label){.kind = MUX_ELEMENT});
    uint32_t attribute = mux_tree_intern(builder, &(mux_label){.kind = MUX_ATTRIBUTE});
    uint32_t closing = 5 + rng_below(random, 50), floor = rng_below(random, 3), depth = 0;
    for (uint32_t left = 1 + rng_below(random, MOST_NODES); left;) {
        for (; depth > floor && rng_chance(random, closing); depth--)
            mux_tree_close(builder, 0);
        mux_tree_open(builder, element, 0);
        for (depth++, left--; left && rng_chance(random, 15); left--) {
            mux_tree_open(builder, attribute, 0);
            mux_tree_close(builder, 0);
        }
        if (closing > 40 && depth > floor && rng_chance(random, 90)) {
            mux_tree_close(builder, 0);
            depth--;
        }
    }
    while (depth--)
        mux_tree_close(builder, 0);
    tree->view = MUX_VIEW_BASE | MUX_ATTRIBUTE;
    cr_assert(mux_tree_finish(builder, tree, NULL));
}

static bool is_above(const mux_tree *tree, uint32_t ancestor, uint32_t node) {
    while ((node = mux_tree_parent(tree, node)) != MUX_NONE)
        if (node == ancestor)
            return true;
    return false;
}

static uint32_t root_of(const mux_tree *tree, uint32_t node) {
    while (mux_tree_parent(tree, node) != MUX_NONE)
        node = mux_tree_parent(tree, node);
    return node;
}

static bool is_on_axis(const mux_tree *tree, mux_axis axis, uint32_t from, uint32_t to) {
    bool plain = mux_tree_label(tree, to)->kind != MUX_ATTRIBUTE;
    uint32_t parent = mux_tree_parent(tree, from);
    bool sibling = plain && mux_tree_label(tree, from)->kind != MUX_ATTRIBUTE &&
                   parent != MUX_NONE && parent == mux_tree_parent(tree, to);
    switch (axis) {
    case MUX_AXIS_SELF:
        return to == from;
    case MUX_AXIS_CHILD:
    case MUX_AXIS_ATTRIBUTE:
        return plain == (axis == MUX_AXIS_CHILD) && mux_tree_parent(tree, to) == from;
    case MUX_AXIS_PARENT:
        return to == parent;
    case MUX_AXIS_DESCENDANT:
    case MUX_AXIS_DESCENDANT_OR_SELF:
        return to == from ? axis != MUX_AXIS_DESCENDANT : plain && is_above(tree, from, to);
    case MUX_AXIS_ANCESTOR:
    case MUX_AXIS_ANCESTOR_OR_SELF:
        return to == from ? axis != MUX_AXIS_ANCESTOR : is_above(tree, to, from);
    case MUX_AXIS_FOLLOWING_SIBLING:
        return sibling && to > from;
    case MUX_AXIS_PRECEDING_SIBLING:
        return sibling && to < from;
    default:
        return (axis == MUX_AXIS_FOLLOWING ? to > from : to < from) && plain &&
               root_of(tree, to) == root_of(tree, from) && !is_above(tree, from, to) &&
               !is_above(tree, to, from);
    }
}

static void add_reached(const mux_tree *tree, mux_field_step step, const mux_node_list *output,
                        uint32_t from, node_set *reached) {
    uint32_t found[MOST_NODES], count = 0;
    for (size_t i = 0; i < output->count; i++)
        if (is_on_axis(tree, step.axis, from, (uint32_t)output->items[i]))
            found[count++] = (uint32_t)output->items[i];
    bool is_reverse = step.axis >= MUX_AXIS_ANCESTOR && step.axis != MUX_AXIS_FOLLOWING_SIBLING &&
                      step.axis != MUX_AXIS_FOLLOWING;
    bool backwards = is_reverse != step.pick.from_end;
    for (uint32_t i = 0; i < count; i++)
        reached->has[found[i]] |=
            mux_counts_contain(step.pick.places, backwards ? count - i : i + 1);
}

static node_set follow(const mux_tree *tree, const mux_field_path *path,
                       const mux_node_list *outputs, uint32_t start) {
    node_set at = {0};
    at.has[start] = true;
    for (size_t i = 0; i < path->step_count; i++) {
        node_set reached = {0};
        for (uint32_t node = 0; node < tree->node_count; node++)
            if (at.has[node])
                add_reached(tree, path->steps[i], &outputs[i], node, &reached);
        at = reached;
    }
    return at;
}

static mux_field_step random_step(rng *random, uint32_t output) {
    mux_field_step step = {rng_below(random, MUX_AXIS_COUNT), output, MUX_PICK_ALL};
    if (step.axis < MUX_AXIS_DESCENDANT || step.axis > MUX_AXIS_FOLLOWING || rng_chance(random, 40))
        return step;
    uint32_t least = rng_below(random, 5),
             modulus = rng_chance(random, 60) ? 1 : 2 + rng_below(random, 2);
    uint32_t most = rng_chance(random, 50) ? MUX_UNBOUNDED : least + rng_below(random, 14);
    step.pick =
        (mux_pick){{least, most, modulus, rng_below(random, modulus)}, rng_chance(random, 50)};
    return step;
}

static void check_path(const mux_tree *tree, const mux_field_path *path,
                       const mux_node_list *outputs) {
    mux_step_space space = {.tree = tree};
    mux_route first, all;
    mux_walk walk = {0};
    cr_assert(mux_route_index(&first, &space, path, outputs, MUX_ROUTE_FIRST) &&
              mux_route_index(&all, &space, path, outputs, MUX_ROUTE_ALL));
    for (uint32_t node = 0; node < tree->node_count; node++) {
        node_set expected = follow(tree, path, outputs, node), found = {0};
        const bool *earliest = memchr(expected.has, true, MOST_NODES);
        bool agrees = mux_route_walk(&first, node, &walk) &&
                      walk.ends.count == (earliest != NULL) &&
                      (!earliest || walk.ends.items[0] == earliest - expected.has) &&
                      mux_route_walk(&all, node, &walk);
        for (size_t i = 0; i < walk.ends.count; i++) {
            agrees &= !found.has[walk.ends.items[i]];
            found.has[walk.ends.items[i]] = true;
        }
        if (!agrees || memcmp(found.has, expected.has, MOST_NODES) != 0)
            cr_assert_fail("%zu steps, the first on axis %d, from node %u", path->step_count,
                           path->steps->axis, node);
    }
    mux_walk_free(&walk);
    mux_arena_free(&space.arena);
}

Test(route, agrees_with_the_axes) {
    rng random = {1};
    for (int round = 0; round < 4000; round++) {
        mux_tree_builder builder = {0};
        mux_tree tree = {0};
        build_forest(&random, &builder, &tree);
        mux_node nodes[MOST_STEPS][MOST_NODES];
        mux_node_list outputs[MOST_STEPS];
        mux_field_step steps[MOST_STEPS];
        for (uint32_t i = 0; i < MOST_STEPS; i++) {
            steps[i] = random_step(&random, i);
            outputs[i] = (mux_node_list){nodes[i], 0, MOST_NODES};
            for (uint32_t node = 0, share = 20 + rng_below(&random, 100); node < tree.node_count;
                 node++)
                if (rng_chance(&random, share))
                    nodes[i][outputs[i].count++] = node;
        }
        check_path(&tree, &(mux_field_path){steps, rng_below(&random, MOST_STEPS + 1)}, outputs);
        mux_tree_builder_free(&builder);
    }
}
