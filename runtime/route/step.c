#include "runtime/route/step.h"

static uint64_t key(uint32_t high, uint32_t node) {
    return (uint64_t)high << 32 | node;
}

static bool is_ancestor_axis(mux_axis axis) {
    return axis == MUX_AXIS_ANCESTOR || axis == MUX_AXIS_ANCESTOR_OR_SELF;
}

static bool is_attribute(const mux_tree *tree, uint32_t node) {
    return (tree->view & MUX_ATTRIBUTE) && mux_tree_label(tree, node)->kind == MUX_ATTRIBUTE;
}

void mux_link_item(mux_item_links *links, uint32_t item, uint32_t next) {
    if (next == MUX_NONE) {
        links[item] = (mux_item_links){MUX_NONE, item, 1};
        return;
    }
    /* Two jumps of one length, and the link before them, merge into one:
     * heights 8 -> 7 => 4 => 1 give the jump 8 => 1. */
    const mux_item_links *near = &links[next], *far = &links[near->jump];
    bool merges = near->height - far->height == far->height - links[far->jump].height;
    links[item] = (mux_item_links){next, merges ? far->jump : next, near->height + 1};
}

static uint32_t climb(const mux_item_links *links, uint32_t item, uint32_t distance) {
    if (distance >= links[item].height)
        return MUX_NONE;
    for (uint32_t height = links[item].height - distance; links[item].height > height;)
        item = links[links[item].jump].height >= height ? links[item].jump : links[item].next;
    return item;
}

static bool find_subtree_ends(mux_step_space *space) {
    const mux_tree *tree = space->tree;
    if (space->after)
        return true;
    uint32_t *after = space->after = MUX_NEW(&space->arena, uint32_t, tree->node_count);
    for (uint32_t node = tree->node_count; after && node-- > 0;) {
        uint32_t parent = mux_tree_parent(tree, node);
        if (!after[node])
            after[node] = node + 1;
        if (parent != MUX_NONE && !after[parent])
            after[parent] = after[node];
    }
    return after;
}

static bool link_ancestors(mux_step_index *step, mux_step_space *space) {
    const mux_tree *tree = space->tree;
    step->nearest = MUX_NEW(&space->arena, uint32_t, tree->node_count);
    step->links = MUX_NEW(&space->arena, mux_item_links, step->count);
    if (space->arena.failed)
        return false;
    for (uint32_t node = 0, item = 0; node < tree->node_count; node++) {
        uint32_t parent = mux_tree_parent(tree, node);
        step->nearest[node] = parent == MUX_NONE ? MUX_NONE : step->nearest[parent];
        if (item < step->count && step->keys[item] == node) {
            mux_link_item(step->links, item, step->nearest[node]);
            step->nearest[node] = item++;
        }
    }
    return true;
}

/* What the axis sorts a node by, so that it reaches neighbours; MUX_NONE if it never reaches it. */
static uint32_t group_of(const mux_step_index *step, uint32_t node) {
    const mux_tree *tree = step->space->tree;
    mux_axis axis = step->source.axis;
    if (axis == MUX_AXIS_DESCENDANT_OR_SELF)
        return is_attribute(tree, node);
    if (is_attribute(tree, node) != (axis == MUX_AXIS_ATTRIBUTE))
        return MUX_NONE;
    if (axis == MUX_AXIS_DESCENDANT || axis == MUX_AXIS_FOLLOWING)
        return 0;
    return axis == MUX_AXIS_PRECEDING ? step->space->after[node] : mux_tree_parent(tree, node);
}

/* A counting sort by group, which leaves each group in document order. */
static const uint64_t *sorted(mux_step_space *space, const uint64_t *keys, uint32_t count) {
    size_t groups = (size_t)space->tree->node_count + 1;
    uint64_t *result = MUX_NEW(&space->arena, uint64_t, count);
    uint32_t *starts = result ? calloc(groups + 1, sizeof *starts) : NULL;
    if (!starts)
        return NULL;
    for (uint32_t i = 0; i < count; i++)
        starts[(keys[i] >> 32) + 1]++;
    for (size_t group = 1; group < groups; group++)
        starts[group] += starts[group - 1];
    for (uint32_t i = 0; i < count; i++)
        result[starts[keys[i] >> 32]++] = keys[i];
    free(starts);
    return result;
}

static bool group_items(mux_step_index *step, mux_step_space *space) {
    uint64_t *keys = MUX_NEW(&space->arena, uint64_t, step->count);
    if (!keys)
        return false;
    uint32_t count = 0;
    bool in_order = true;
    for (uint32_t i = 0; i < step->count; i++) {
        uint32_t node = mux_step_node(step, i), group = group_of(step, node);
        if (group == MUX_NONE)
            continue;
        keys[count] = key(group, node);
        in_order &= count == 0 || keys[count - 1] < keys[count];
        count++;
    }
    step->count = count;
    step->keys = in_order ? keys : sorted(space, keys, count);
    return step->keys;
}

bool mux_step_build(mux_step_index *step, mux_step_space *space, mux_field_step source,
                    const mux_node_list *nodes) {
    *step =
        (mux_step_index){space, source, nodes->items, .count = (uint32_t)nodes->count,
                         .is_plain = mux_picks_all(source.pick) && !is_ancestor_axis(source.axis)};
    switch (source.axis) {
    case MUX_AXIS_SELF:
    case MUX_AXIS_PARENT:
        return true;
    case MUX_AXIS_ANCESTOR:
    case MUX_AXIS_ANCESTOR_OR_SELF:
        return link_ancestors(step, space);
    case MUX_AXIS_DESCENDANT:
    case MUX_AXIS_DESCENDANT_OR_SELF:
    case MUX_AXIS_FOLLOWING:
    case MUX_AXIS_PRECEDING:
        return find_subtree_ends(space) && group_items(step, space);
    default:
        return group_items(step, space);
    }
}

/* The number of keys below `bound`. Searches mostly follow one another closely, so this gallops
 * away from the last answer before it bisects. */
static inline uint32_t rank(mux_step_index *step, uint64_t bound) {
    size_t low = step->last_rank, high = low;
    for (size_t stride = 1; low > 0 && step->keys[low - 1] >= bound; stride *= 2) {
        high = low - 1;
        low = low > stride ? low - stride : 0;
    }
    for (size_t stride = 1; high < step->count && step->keys[high] < bound; stride *= 2) {
        low = high + 1;
        high = high + stride < step->count ? high + stride : step->count;
    }
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (step->keys[middle] < bound)
            low = middle + 1;
        else
            high = middle;
    }
    return step->last_rank = (uint32_t)low;
}

static uint32_t document_of(const mux_tree *tree, uint32_t node) {
    uint32_t low = 0;
    for (uint32_t high = tree->root_count; high - low > 1;) {
        uint32_t middle = low + (high - low) / 2;
        *(tree->levels.order[middle] <= node ? &low : &high) = middle;
    }
    return low;
}

uint32_t mux_root_of(const mux_tree *tree, uint32_t node) {
    return tree->levels.order[document_of(tree, node)];
}

uint32_t mux_end_of_root(const mux_tree *tree, uint32_t root) {
    uint32_t next = document_of(tree, root) + 1;
    return next < tree->root_count ? tree->levels.order[next] : tree->node_count;
}

typedef struct key_range {
    uint64_t from, to;
} key_range;

static key_range keys_reached(const mux_step_index *step, uint32_t node) {
    const mux_tree *tree = step->space->tree;
    const uint32_t *after = step->space->after;
    uint32_t parent = mux_tree_parent(tree, node);
    bool has_siblings = parent != MUX_NONE && !is_attribute(tree, node);
    switch (step->source.axis) {
    case MUX_AXIS_SELF:
        return (key_range){node, key(0, node) + 1};
    case MUX_AXIS_PARENT:
        return (key_range){parent, key(0, parent) + 1};
    case MUX_AXIS_DESCENDANT:
        return (key_range){node + 1, after[node]};
    case MUX_AXIS_DESCENDANT_OR_SELF:
        return (key_range){key(group_of(step, node), node), key(group_of(step, node), after[node])};
    case MUX_AXIS_FOLLOWING:
        return (key_range){after[node], after[mux_root_of(tree, node)]};
    case MUX_AXIS_PRECEDING:
        return (key_range){key(mux_root_of(tree, node) + 1, 0), key(node + 1, 0)};
    case MUX_AXIS_FOLLOWING_SIBLING:
        return has_siblings ? (key_range){key(parent, node + 1), key(parent + 1, 0)}
                            : (key_range){0};
    case MUX_AXIS_PRECEDING_SIBLING:
        return has_siblings ? (key_range){key(parent, 0), key(parent, node)} : (key_range){0};
    default:
        return (key_range){key(node, 0), key(node + 1, 0)};
    }
}

uint32_t mux_step_below(const mux_step_index *step, uint32_t item, uint32_t distance) {
    if (is_ancestor_axis(step->source.axis))
        return climb(step->links, item, distance);
    return item >= distance ? item - distance : MUX_NONE;
}

/* What the step's pick keeps of the `count` items from `top` down. */
static mux_item_run pick(const mux_step_index *step, uint32_t top, uint32_t count) {
    mux_counts places = step->source.pick.places;
    uint64_t first = places.least ? places.least : 1,
             last = places.most < count ? places.most : count;
    if (places.modulus > 1) {
        if (places.remainder >= places.modulus)
            return MUX_NO_RUN;
        first +=
            ((uint64_t)places.remainder + places.modulus - first % places.modulus) % places.modulus;
        last -= first <= last ? (last - first) % places.modulus : 0;
    }
    if (first > last)
        return MUX_NO_RUN;
    bool from_top = mux_axis_is_reverse(step->source.axis) != step->source.pick.from_end;
    return (mux_item_run){
        mux_step_below(step, top, (uint32_t)(from_top ? first - 1 : count - last)),
        mux_step_below(step, top, (uint32_t)(from_top ? last - 1 : count - first))};
}

mux_item_run mux_step_from(mux_step_index *step, uint32_t node) {
    if (is_ancestor_axis(step->source.axis)) {
        if (step->source.axis == MUX_AXIS_ANCESTOR)
            node = mux_tree_parent(step->space->tree, node);
        uint32_t top = node == MUX_NONE ? MUX_NONE : step->nearest[node];
        return top == MUX_NONE ? MUX_NO_RUN : pick(step, top, step->links[top].height);
    }
    key_range range = step->source.axis == MUX_AXIS_CHILD
                          ? (key_range){key(node, 0), key(node + 1, 0)}
                          : keys_reached(step, node);
    uint32_t from = rank(step, range.from);
    if (from == step->count || step->keys[from] >= range.to)
        return MUX_NO_RUN;
    bool is_alone = from + 1 == step->count || step->keys[from + 1] >= range.to;
    uint32_t to = is_alone ? step->last_rank = from + 1 : rank(step, range.to);
    return step->is_plain ? (mux_item_run){to - 1, from} : pick(step, to - 1, to - from);
}
