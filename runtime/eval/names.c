/* Binds a name test to the labels of one tree. */
#include "runtime/eval/run.h"

static const uint64_t *occupancy_of(const mux_levels *levels, uint32_t label) {
    return levels->occupancy + (label < MUX_SHARED_CODE ? label : MUX_SHARED_CODE) * levels->blocks;
}

static bool bind_plane(mux_run *run, const mux_name_test *test, mux_bound_name *name) {
    const mux_tree *tree = run->tree;
    mux_scratch *scratch = run->scratch;
    name->plane = mux_plane_take(&scratch->pool);
    name->occupied = mux_bits_take(&scratch->pool);
    if (!name->plane || !name->occupied || !MUX_RESERVE(scratch->verdicts, tree->label_count))
        return false;
    name->verdicts = scratch->verdicts.count;
    scratch->verdicts.count += tree->label_count;

    bool shares_code = false;
    for (uint32_t label = 0; label < tree->label_count; label++) {
        bool matches = mux_label_matches(&tree->labels[label], test);
        scratch->verdicts.items[name->verdicts + label] = matches;
        if (!matches || shares_code)
            continue;
        shares_code = label >= MUX_SHARED_CODE;
        for (size_t block = 0; block < tree->levels.blocks; block++)
            name->occupied->summary[block] |= occupancy_of(&tree->levels, label)[block];
    }
    name->codes = (const uint8_t *)name->plane->words;
    name->code = true;
    name->summary = name->occupied->summary;
    name->blocks = (mux_range){0, tree->levels.blocks};
    return true;
}

/* A quick way out, since binding is much of a short query's time. */
static bool is_written_otherwise(mux_str name, const mux_name_test *test) {
    return test->match == MUX_NAME_WRITTEN &&
           (name.size != test->name.size || (name.size && name.data[0] != test->name.data[0]));
}

bool mux_bind_name(mux_run *run, const mux_name_test *test, mux_bound_name *name) {
    const mux_tree *tree = run->tree;
    uint32_t found = 0, count = 0;
    for (uint32_t label = 0; label < tree->label_count; label++) {
        if (!is_written_otherwise(tree->labels[label].name, test) &&
            mux_label_matches(&tree->labels[label], test)) {
            found = label;
            count++;
        }
    }
    *name = (mux_bound_name){.codes = tree->levels.codes, .code = MUX_SHARED_CODE};
    if (count == 0 && tree->label_count <= MUX_SHARED_CODE)
        return true;
    if (count != 1 || found >= MUX_SHARED_CODE)
        return bind_plane(run, test, name);
    name->code = (uint8_t)found;
    name->summary = occupancy_of(&tree->levels, found);
    name->blocks = (mux_range){0, tree->levels.blocks};
    return true;
}

static void fill_word(const mux_tree *tree, const uint8_t *verdicts, size_t first, uint8_t *plane) {
    size_t end =
        first + MUX_WORD_NODES < tree->node_count ? first + MUX_WORD_NODES : tree->node_count;
    const uint8_t *codes = tree->levels.codes;
    const uint32_t *order = tree->levels.order;
    for (size_t at = first; at < end; at++)
        plane[at] =
            verdicts[codes[at] < MUX_SHARED_CODE ? codes[at] : mux_tree_label_id(tree, order[at])];
    memset(plane + end, 0, first + MUX_WORD_NODES - end);
}

void mux_fill_plane(const mux_run *run, const mux_bound_name *name, size_t block, uint64_t words) {
    uint8_t *plane = (uint8_t *)name->plane->words;
    words &= ~name->plane->summary[block];
    mux_bits_touch(name->plane, block, words);
    for (; words; words &= words - 1) {
        size_t word = block * 64 + mux_lowest_bit(words);
        if (mux_bit_at(name->summary, word))
            fill_word(run->tree, run->scratch->verdicts.items + name->verdicts,
                      word * MUX_WORD_NODES, plane);
        else
            memset(plane + word * MUX_WORD_NODES, 0, MUX_WORD_NODES);
    }
}

void mux_unbind_name(mux_run *run, mux_bound_name *name) {
    if (name->plane)
        mux_plane_give_back(&run->scratch->pool, name->plane);
    if (name->occupied) {
        memset(name->occupied->summary, 0, run->tree->levels.blocks * sizeof(uint64_t));
        mux_bits_give_back(&run->scratch->pool, name->occupied, MUX_WIRE_NODES, &run->tree->levels);
    }
}
