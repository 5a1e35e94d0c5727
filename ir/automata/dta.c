/* Explores an automaton from the state of a missing node, and forms products. */
#include "ir/automata/dta.h"

#include "ir/automata/split.h"

typedef struct found_cell {
    uint32_t role[2];
    mux_bdd diagram;
} found_cell;

typedef struct explorer {
    mux_workspace *space;
    const mux_dta_recipe *recipe;
    mux_dta *dta;
    mux_intern roles[2], states;
    uint32_t *keys[2];
    mux_bdd *diagrams;
    MUX_ARRAY(found_cell) cells;
} explorer;

void mux_dta_free(mux_dta *dta) {
    for (size_t i = 0; dta->table && i < mux_dta_cell_count(dta); i++)
        mux_bdd_store(&dta->table[i], MUX_BDD_FALSE);
    free(dta->table);
    free(dta->states.items);
    *dta = (mux_dta){0};
}

static uint32_t find_state(void *context, const mux_bdd *rest) {
    explorer *e = context;
    const mux_dta_recipe *recipe = e->recipe;
    mux_dta_state state;
    state.verdict = recipe->state(recipe->context, rest, e->keys[MUX_ROW], e->keys[MUX_COLUMN]);
    for (int side = 0; side < 2; side++) {
        state.role[side] = mux_intern_add(&e->roles[side], e->keys[side],
                                          recipe->key_width[side] * sizeof(uint32_t));
        if (!mux_allocated(e->space, state.role[side] != MUX_NONE))
            return 0;
    }
    uint32_t number = mux_intern_add(&e->states, &state, sizeof state);
    if (number < e->dta->states.count)
        return number;
    size_t cells = e->roles[MUX_ROW].keys.count * e->roles[MUX_COLUMN].keys.count;
    bool added =
        mux_allocated(e->space, number != MUX_NONE && MUX_PUSH(e->dta->states, state)) &&
        mux_within_limit(e->space, number < e->space->most_states && cells <= e->space->most_cells);
    return added ? number : 0;
}

static const uint32_t *key_of(const explorer *e, int side, uint32_t role) {
    return (const void *)e->roles[side].keys.items[role].data;
}

/* Adds the next row or column to the part of the table that is done. */
static void extend(explorer *e, mux_splitter *splitter, int side) {
    found_cell cell;
    cell.role[side] = e->dta->roles[side]++;
    for (uint32_t i = 0; i < e->dta->roles[!side] && mux_workspace_ok(e->space); i++) {
        cell.role[!side] = i;
        e->recipe->cell(e->recipe->context, key_of(e, MUX_ROW, cell.role[MUX_ROW]),
                        key_of(e, MUX_COLUMN, cell.role[MUX_COLUMN]), e->diagrams);
        cell.diagram = mux_split(splitter, e->diagrams);
        mux_allocated(e->space, MUX_PUSH(e->cells, cell));
    }
}

static void explore(explorer *e) {
    mux_splitter splitter = {e->space, e->recipe->width, find_state, .context = e};
    const uint32_t *done = e->dta->roles;
    find_state(e, e->recipe->missing);
    while (mux_workspace_ok(e->space)) {
        bool rows = done[MUX_ROW] < e->roles[MUX_ROW].keys.count;
        bool columns = done[MUX_COLUMN] < e->roles[MUX_COLUMN].keys.count;
        if (!rows && !columns)
            break;
        /* Keeping the table square finds a blow-up early, whichever side it is on. */
        bool row = rows && (!columns || done[MUX_ROW] <= done[MUX_COLUMN]);
        extend(e, &splitter, row ? MUX_ROW : MUX_COLUMN);
    }
    mux_splitter_free(&splitter);
}

static void fill_table(const explorer *e) {
    mux_dta *dta = e->dta;
    dta->table = calloc(e->cells.count + 1, sizeof *dta->table);
    if (!mux_allocated(e->space, dta->table != NULL))
        return;
    for (const found_cell *cell = e->cells.items; cell < e->cells.items + e->cells.count; cell++)
        mux_bdd_store(&dta->table[(size_t)cell->role[MUX_ROW] * dta->roles[MUX_COLUMN] +
                                  cell->role[MUX_COLUMN]],
                      cell->diagram);
}

bool mux_dta_build(mux_workspace *space, const mux_dta_recipe *recipe, mux_dta *dta) {
    mux_dta built = {0};
    explorer e = {space, recipe, .dta = &built};
    size_t mark = mux_bdd_mark(space->bdd);
    mux_arena arena = {0};
    e.diagrams = MUX_NEW(&arena, mux_bdd, recipe->width);
    for (int side = 0; side < 2; side++)
        e.keys[side] = MUX_NEW(&arena, uint32_t, recipe->key_width[side]);
    if (mux_allocated(space, !arena.failed) && mux_workspace_ok(space))
        explore(&e);
    if (mux_workspace_ok(space))
        fill_table(&e);

    mux_bdd_release(space->bdd, mark);
    mux_arena_free(&arena);
    mux_intern_free(&e.roles[MUX_ROW]);
    mux_intern_free(&e.roles[MUX_COLUMN]);
    mux_intern_free(&e.states);
    free(e.cells.items);
    mux_dta_free(dta);
    *dta = built;
    return mux_workspace_ok(space);
}

void mux_dta_negate(mux_dta *dta) {
    for (size_t i = 0; i < dta->states.count; i++) {
        mux_dta_verdict *verdict = &dta->states.items[i].verdict;
        if (*verdict != MUX_VERDICT_VOID)
            *verdict = *verdict == MUX_VERDICT_YES ? MUX_VERDICT_NO : MUX_VERDICT_YES;
    }
}

typedef struct product {
    const mux_dta *factors[2];
    uint32_t sinks[2];
    unsigned truth_table;
} product;

static bool is_sink(mux_workspace *space, const mux_dta *dta, uint32_t number) {
    mux_dta_state state = dta->states.items[number];
    mux_bdd itself = mux_numeral(space, number);
    for (uint32_t column = 0; column < dta->roles[MUX_COLUMN]; column++)
        if (mux_dta_cell(dta, state.role[MUX_ROW], column) != itself)
            return false;
    for (uint32_t row = 0; row < dta->roles[MUX_ROW]; row++)
        if (mux_dta_cell(dta, row, state.role[MUX_COLUMN]) != itself)
            return false;
    return true;
}

uint32_t mux_dta_void_sink(mux_workspace *space, const mux_dta *dta) {
    for (uint32_t i = 0; i < dta->states.count; i++)
        if (dta->states.items[i].verdict == MUX_VERDICT_VOID && is_sink(space, dta, i))
            return i;
    return MUX_NONE;
}

/* A role is a pair of roles. Pairs with a void sink are all one, named by MUX_NONE. */
static mux_dta_verdict product_state(void *context, const mux_bdd *rest, uint32_t *row,
                                     uint32_t *column) {
    const product *p = context;
    unsigned inputs = 0;
    bool is_void = false;
    for (int i = 0; i < 2; i++) {
        uint32_t number = mux_number_of(rest[i]);
        if (rest[i] == MUX_BDD_FALSE || number == p->sinks[i]) {
            row[0] = row[1] = column[0] = column[1] = MUX_NONE;
            return MUX_VERDICT_VOID;
        }
        mux_dta_state state = p->factors[i]->states.items[number];
        row[i] = state.role[MUX_ROW];
        column[i] = state.role[MUX_COLUMN];
        is_void |= state.verdict == MUX_VERDICT_VOID;
        inputs = inputs * 2 + (state.verdict == MUX_VERDICT_YES);
    }
    if (is_void)
        return MUX_VERDICT_VOID;
    return p->truth_table >> inputs & 1 ? MUX_VERDICT_YES : MUX_VERDICT_NO;
}

static void product_cell(void *context, const uint32_t *row, const uint32_t *column,
                         mux_bdd *diagrams) {
    const product *p = context;
    bool sunk = row[0] == MUX_NONE || column[0] == MUX_NONE;
    for (int i = 0; i < 2; i++)
        diagrams[i] = sunk ? MUX_BDD_FALSE : mux_dta_cell(p->factors[i], row[i], column[i]);
}

bool mux_dta_combine(mux_workspace *space, mux_dta *dta, const mux_dta *other,
                     unsigned truth_table) {
    product p = {{dta, other},
                 {mux_dta_void_sink(space, dta), mux_dta_void_sink(space, other)},
                 truth_table};
    mux_bdd missing[] = {mux_numeral(space, 0), mux_numeral(space, 0)};
    mux_dta_recipe recipe = {&p, 2, {2, 2}, missing, product_cell, product_state};
    return mux_dta_build(space, &recipe, dta) && mux_dta_minimise(space, dta);
}
