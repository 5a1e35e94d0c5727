#include "ir/automata/split.h"

enum {
    WORDS_PER_ENTRY = 12, /* of the memo, beside its key */
    WORDS_PER_CELL = 128  /* what the memo may take for each cell of the limit */
};

static mux_bdd split(mux_splitter *splitter, const mux_bdd *diagrams, mux_bdd *stack);

static mux_bdd split_anew(mux_splitter *splitter, const mux_bdd *diagrams, mux_bdd *stack) {
    mux_workspace *space = splitter->space;
    uint32_t top = MUX_NONE;
    for (size_t i = 0; i < splitter->width; i++) {
        uint32_t variable = mux_top_variable(diagrams[i]);
        top = variable < top ? variable : top;
    }
    if (top >= space->first_state_bit)
        return mux_numeral(space, splitter->leaf(splitter->context, diagrams));

    mux_bdd branches[2];
    for (int value = 0; value < 2; value++) {
        for (size_t i = 0; i < splitter->width; i++)
            stack[i] = mux_cofactor(diagrams[i], top, value);
        branches[value] = split(splitter, stack, stack + splitter->width);
    }
    return mux_bdd_if(space->bdd, mux_bdd_literal(top, true), branches[true], branches[false]);
}

static mux_bdd split(mux_splitter *splitter, const mux_bdd *diagrams, mux_bdd *stack) {
    mux_workspace *space = splitter->space;
    size_t known = splitter->results.count;
    if (!mux_within_limit(space, known * (splitter->width + WORDS_PER_ENTRY) <=
                                     space->most_cells * WORDS_PER_CELL) ||
        !mux_workspace_ok(space))
        return MUX_BDD_FALSE;
    uint32_t entry = mux_intern_add(&splitter->seen, diagrams, splitter->width * sizeof *diagrams);
    if (entry < known)
        return splitter->results.items[entry];
    if (!mux_allocated(space, entry != MUX_NONE && MUX_PUSH(splitter->results, MUX_BDD_FALSE)))
        return MUX_BDD_FALSE;
    mux_bdd result = split_anew(splitter, diagrams, stack);
    return splitter->results.items[entry] = result;
}

mux_bdd mux_split(mux_splitter *splitter, const mux_bdd *diagrams) {
    if (!splitter->stack)
        splitter->stack =
            calloc((size_t)splitter->space->first_state_bit + 1, splitter->width * sizeof(mux_bdd));
    return mux_allocated(splitter->space, splitter->stack != NULL)
               ? split(splitter, diagrams, splitter->stack)
               : MUX_BDD_FALSE;
}

void mux_splitter_free(mux_splitter *splitter) {
    mux_intern_free(&splitter->seen);
    free(splitter->results.items);
    free(splitter->stack);
}
