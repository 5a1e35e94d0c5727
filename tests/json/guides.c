#include "tests/json/guides.h"

void random_guide(rng *random, test_guide *out) {
    static const char *const names[GUIDE_NAMES][4] = {{"a", "aa", "b", "ab"},
                                                      {"0", "x/y~", "\"", "/"},
                                                      {"same head 1 same tail", "\n", "\\", "\na"},
                                                      {"é", "😀", "\xEF\xBF\xBD", "éa"}};
    for (size_t i = 0; i < GUIDE_NAMES; i++)
        out->names[i] = mux_str_of(names[i][rng_chance(random, 50) ? 0 : rng_below(random, 4)]);
    for (size_t i = 0; i < GUIDE_STATES; i++)
        out->states[i] =
            (mux_guide_state){i ? 1 + rng_below(random, 2) : MUX_NEED_NOTHING,
                              i && rng_chance(random, i == MUX_GUIDE_TOP_VALUE ? 10 : 50)};
    for (size_t i = 0; i < MUX_COUNT_OF(out->next); i++)
        out->next[i] = i <= GUIDE_NAMES ? 0 : rng_below(random, GUIDE_STATES);
    out->guide = (mux_guide){out->names,   GUIDE_NAMES, out->states,
                             GUIDE_STATES, out->next,   MUX_COUNT_OF(out->next)};
}

uint32_t *states_of_values(const mux_guide *guide, const json_values *values) {
    uint32_t *states = calloc(values->count + 1, sizeof *states);
    for (size_t i = 0; i < values->count; i++) {
        const json_value *value = &values->items[i];
        states[i] = value->parent == SIZE_MAX
                        ? MUX_GUIDE_TOP_VALUE
                        : mux_guide_next(guide, states[value->parent],
                                         mux_guide_class(guide, mux_buffer_str(&value->key)));
    }
    return states;
}

bool is_well_pruned(const mux_tree *tree, const mux_guide *guide, const json_values *values) {
    uint32_t *states = states_of_values(guide, values);
    uint32_t *nodes = calloc(values->count + 1, sizeof *nodes), next = 0;
    bool is_well = true;
    for (size_t i = 0; is_well && i < values->count; i++) {
        const json_value *value = &values->items[i];
        mux_need need = value->parent == SIZE_MAX ? MUX_NEED_NODE : guide->states[states[i]].need;
        if (next == tree->node_count || mux_tree_start(tree, next) != value->start) {
            nodes[i] = MUX_NONE - 1;
            is_well = need != MUX_NEED_NODE;
            continue;
        }
        nodes[i] = next++;
        is_well = need != MUX_NEED_NOTHING && mux_tree_end(tree, nodes[i]) == value->end &&
                  mux_tree_parent(tree, nodes[i]) ==
                      (value->parent == SIZE_MAX ? MUX_NONE : nodes[value->parent]) &&
                  mux_str_equal(mux_tree_label(tree, nodes[i])->name, mux_buffer_str(&value->key));
    }
    free(states);
    free(nodes);
    return is_well && next == tree->node_count;
}
