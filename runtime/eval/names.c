/* Binds the plan's name tests to the labels of one tree. */
#include "runtime/eval/run.h"

static const uint64_t *occupancy_of(const mux_levels *levels, uint32_t label) {
    return levels->occupancy + mux_label_code(label) * levels->blocks;
}

static void occupy(mux_bits *occupied, const uint64_t *summary, size_t blocks) {
    occupied->blocks = (mux_range){0, blocks};
    for (size_t block = 0; block < blocks; block++)
        occupied->summary[block] |= summary[block];
}

static bool find_labels(const mux_tree *tree, const mux_name_test *test, uint8_t hash,
                        mux_eval_memory *scratch) {
    bool has_name = mux_spells_name(test);
    scratch->labels.count = 0;
    for (uint32_t label = 0; label < tree->label_count; label++) {
        if (has_name) {
            const uint8_t *next =
                memchr(tree->label_hashes + label, hash, tree->label_count - label);
            if (!next)
                break;
            label = (uint32_t)(next - tree->label_hashes);
        }
        if (mux_label_matches(&tree->labels[label], test) && !MUX_PUSH(scratch->labels, label))
            return false;
    }
    return true;
}

static bool find_summary(mux_run *run, mux_bound_name *name) {
    const mux_levels *levels = &run->tree->levels;
    const uint32_t *labels = run->scratch->labels.items;
    size_t rows = run->scratch->labels.count;
    /* Labels come in order, and those that share a code share a row. */
    while (rows > 1 && labels[rows - 2] >= MUX_SHARED_CODE)
        rows--;
    if (!rows)
        return true;
    if (rows == 1) {
        name->blocks = levels->occupied_blocks[mux_label_code(labels[0])];
        name->summary = occupancy_of(levels, labels[0]);
        return true;
    }
    name->occupied = mux_bits_take(&run->scratch->pool);
    if (!name->occupied)
        return false;
    for (size_t i = 0; i < rows; i++)
        occupy(name->occupied, occupancy_of(levels, labels[i]), levels->blocks);
    name->blocks = name->occupied->blocks;
    name->summary = name->occupied->summary;
    return true;
}

static bool can_join_last_plane(const mux_eval_memory *scratch) {
    if (!scratch->planes.count)
        return false;
    const mux_plane *plane = &scratch->planes.items[scratch->planes.count - 1];
    for (size_t i = 0; i < scratch->labels.count; i++)
        if (scratch->plane_codes.items[plane->table + scratch->labels.items[i]])
            return false;
    return plane->last_code < UINT8_MAX;
}

static bool add_plane(mux_eval_memory *scratch, size_t label_count) {
    mux_plane *plane = &scratch->planes.items[scratch->planes.count++];
    *plane = (mux_plane){mux_plane_take(&scratch->pool), mux_bits_take(&scratch->pool),
                         .table = scratch->plane_codes.count};
    if (!plane->codes || !plane->occupied || !MUX_RESERVE(scratch->plane_codes, label_count))
        return false;
    memset(scratch->plane_codes.items + plane->table, 0, label_count);
    scratch->plane_codes.count += label_count;
    return true;
}

static bool join_plane(mux_run *run, mux_bound_name *name) {
    mux_eval_memory *scratch = run->scratch;
    if (!can_join_last_plane(scratch) && !add_plane(scratch, run->tree->label_count))
        return false;
    mux_plane *plane = &scratch->planes.items[scratch->planes.count - 1];
    name->plane = plane;
    name->codes = (const uint8_t *)plane->codes->words;
    name->code = ++plane->last_code;
    for (size_t i = 0; i < scratch->labels.count; i++)
        scratch->plane_codes.items[plane->table + scratch->labels.items[i]] = name->code;
    if (name->summary)
        occupy(plane->occupied, name->summary, run->tree->levels.blocks);
    return true;
}

bool mux_bind_name(mux_run *run, uint32_t index) {
    mux_bound_name *name = &run->names[index];
    const mux_tree *tree = run->tree;
    mux_eval_memory *scratch = run->scratch;
    *name = (mux_bound_name){tree->levels.codes, MUX_SHARED_CODE, .is_bound = true};
    scratch->bound.items[scratch->bound.count++] = index;
    if (!find_labels(tree, &run->query->plan.names[index], run->query->name_hashes[index],
                     scratch) ||
        !find_summary(run, name))
        return false;
    if (scratch->labels.count == 0 && tree->label_count <= MUX_SHARED_CODE)
        return true; /* no node has that code */
    if (scratch->labels.count != 1 || scratch->labels.items[0] >= MUX_SHARED_CODE)
        return join_plane(run, name);
    name->code = (uint8_t)scratch->labels.items[0];
    return true;
}

bool mux_bind_names(mux_run *run) {
    const mux_plan *plan = &run->query->plan;
    mux_eval_memory *scratch = run->scratch;
    /* Names point at their planes, so those must not move. */
    bool ok = MUX_RESERVE(scratch->bound, plan->name_count) &&
              MUX_RESERVE(scratch->planes, plan->name_count);
    while (ok && scratch->names.count < plan->name_count)
        ok = MUX_PUSH(scratch->names, (mux_bound_name){0});
    run->names = scratch->names.items;
    for (uint32_t i = 0; ok && !run->query->relevance && i < plan->name_count; i++)
        ok = mux_bind_name(run, i);
    return ok;
}

static void give_back_summary(mux_run *run, mux_bits *occupied) {
    if (occupied)
        mux_bits_give_back(&run->scratch->pool, occupied, MUX_WIRE_REGION, &run->tree->levels);
}

void mux_unbind_names(mux_run *run) {
    mux_eval_memory *scratch = run->scratch;
    for (size_t i = 0; i < scratch->bound.count; i++) {
        mux_bound_name *name = &scratch->names.items[scratch->bound.items[i]];
        give_back_summary(run, name->occupied);
        name->is_bound = false;
    }
    for (size_t i = 0; i < scratch->planes.count; i++) {
        give_back_summary(run, scratch->planes.items[i].occupied);
        if (scratch->planes.items[i].codes)
            mux_plane_give_back(&scratch->pool, scratch->planes.items[i].codes);
    }
    scratch->bound.count = scratch->planes.count = scratch->plane_codes.count = 0;
}

static void fill_word(const mux_tree *tree, const uint8_t *table, size_t first, uint8_t *plane) {
    size_t end =
        first + MUX_WORD_NODES < tree->node_count ? first + MUX_WORD_NODES : tree->node_count;
    const uint8_t *codes = tree->levels.codes;
    const uint32_t *order = tree->levels.order;
    for (size_t at = first; at < end; at++)
        plane[at] =
            table[codes[at] < MUX_SHARED_CODE ? codes[at] : mux_tree_label_id(tree, order[at])];
    memset(plane + end, 0, first + MUX_WORD_NODES - end);
}

void mux_fill_plane(const mux_run *run, const mux_plane *plane, size_t block, uint64_t words) {
    uint8_t *codes = (uint8_t *)plane->codes->words;
    words &= ~plane->codes->summary[block];
    mux_bits_touch(plane->codes, block, words);
    for (; words; words &= words - 1) {
        size_t word = block * 64 + mux_lowest_bit(words);
        if (mux_bit_at(plane->occupied->summary, word))
            fill_word(run->tree, run->scratch->plane_codes.items + plane->table,
                      word * MUX_WORD_NODES, codes);
        else
            memset(codes + word * MUX_WORD_NODES, 0, MUX_WORD_NODES);
    }
}
