#include "ir/schema/draft.h"

uint32_t mux_draft_add_choice(mux_draft *draft, const mux_numbers *types) {
    uint32_t choice =
        mux_intern_add(&draft->choices, types->items, types->count * sizeof *types->items);
    if (choice == MUX_NONE)
        mux_fail_memory(&draft->grammar->error);
    return choice;
}

static int compare_edges(const void *a, const void *b) {
    const mux_schema_edge *left = a, *right = b;
    return (left->next > right->next) - (left->next < right->next);
}

static uint32_t unite(mux_draft *draft, const mux_schema_edge *edges, uint32_t count) {
    mux_numbers types = {0};
    for (uint32_t e = 0; e < count && mux_grammar_ok(draft->grammar); e++) {
        mux_choice choice = mux_draft_choice(draft, edges[e].choice);
        for (size_t i = 0; i < choice.count; i++)
            mux_grammar_push(draft->grammar, &types, choice.types[i]);
    }
    mux_numbers_sort(&types);
    uint32_t united = mux_draft_add_choice(draft, &types);
    free(types.items);
    return united;
}

uint32_t mux_draft_join_edges(mux_draft *draft, mux_schema_edge *edges, uint32_t count) {
    if (count < 2)
        return count;
    qsort(edges, count, sizeof *edges, compare_edges);
    uint32_t kept = 0;
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && edges[end].next == edges[first].next)
            end++;
        mux_schema_edge joined = edges[first];
        if (end - first > 1)
            joined.choice = unite(draft, edges + first, end - first);
        edges[kept++] = joined;
    }
    return kept;
}
