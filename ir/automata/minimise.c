/* Moore's refinement. Two rows are alike while their cells lead to the same classes of states, and
 * so are two columns; two states are alike while their verdicts and both their roles are. */
#include "ir/automata/dta.h"
#include "ir/automata/split.h"

typedef struct partition {
    mux_workspace *space;
    const mux_dta *dta;
    uint32_t *state_class;
    uint32_t *role_class[2];
    uint32_t *member[2]; /* a role of each class */
    mux_bdd *cells;      /* leading to classes */
    mux_bdd *line;
} partition;

static uint32_t class_of(void *context, const mux_bdd *rest) {
    const partition *p = context;
    return p->state_class[mux_number_of(*rest)];
}

static void group_roles(partition *p, int side) {
    size_t columns = p->dta->roles[MUX_COLUMN], length = p->dta->roles[!side];
    mux_intern lines = {0};
    for (uint32_t role = 0; role < p->dta->roles[side]; role++) {
        for (size_t i = 0; i < length; i++)
            p->line[i] = p->cells[side == MUX_ROW ? role * columns + i : i * columns + role];
        uint32_t group = mux_intern_add(&lines, p->line, length * sizeof *p->line);
        if (!mux_allocated(p->space, group != MUX_NONE))
            break;
        p->role_class[side][role] = group;
        p->member[side][group] = role;
    }
    mux_intern_free(&lines);
}

/* Returns the number of classes. */
static size_t group_states(partition *p) {
    mux_intern classes = {0};
    for (size_t i = 0; i < p->dta->states.count; i++) {
        mux_dta_state state = p->dta->states.items[i];
        for (int side = 0; side < 2; side++)
            state.role[side] = p->role_class[side][state.role[side]];
        p->state_class[i] = mux_intern_add(&classes, &state, sizeof state);
        mux_allocated(p->space, p->state_class[i] != MUX_NONE);
    }
    size_t count = classes.keys.count;
    mux_intern_free(&classes);
    return count;
}

static void refine_roles(partition *p) {
    size_t mark = mux_bdd_mark(p->space->bdd);
    mux_splitter splitter = {p->space, 1, class_of, .context = p};
    const mux_bdd *table = p->dta->table;
    for (size_t i = 0; i < mux_dta_cell_count(p->dta); i++)
        p->cells[i] =
            i && table[i] == table[i - 1] ? p->cells[i - 1] : mux_split(&splitter, &table[i]);
    group_roles(p, MUX_ROW);
    group_roles(p, MUX_COLUMN);
    mux_splitter_free(&splitter);
    mux_bdd_release(p->space->bdd, mark);
}

static mux_dta_verdict quotient_state(void *context, const mux_bdd *rest, uint32_t *row,
                                      uint32_t *column) {
    const partition *p = context;
    mux_dta_state state = p->dta->states.items[mux_number_of(*rest)];
    *row = p->role_class[MUX_ROW][state.role[MUX_ROW]];
    *column = p->role_class[MUX_COLUMN][state.role[MUX_COLUMN]];
    return state.verdict;
}

static void quotient_cell(void *context, const uint32_t *row, const uint32_t *column,
                          mux_bdd *diagrams) {
    const partition *p = context;
    *diagrams = mux_dta_cell(p->dta, p->member[MUX_ROW][*row], p->member[MUX_COLUMN][*column]);
}

static void refine(partition *p) {
    size_t before = 0, classes = group_states(p);
    while (classes > before && mux_workspace_ok(p->space)) {
        refine_roles(p);
        before = classes;
        classes = group_states(p);
    }
}

bool mux_dta_minimise(mux_workspace *space, mux_dta *dta) {
    mux_arena arena = {0};
    partition p = {space, dta, .state_class = MUX_NEW(&arena, uint32_t, dta->states.count)};
    p.cells = MUX_NEW(&arena, mux_bdd, mux_dta_cell_count(dta));
    p.line = MUX_NEW(&arena, mux_bdd, dta->states.count);
    for (int side = 0; side < 2; side++) {
        p.role_class[side] = MUX_NEW(&arena, uint32_t, dta->roles[side]);
        p.member[side] = MUX_NEW(&arena, uint32_t, dta->roles[side]);
    }
    if (mux_allocated(space, !arena.failed)) {
        refine(&p);
        mux_bdd missing = mux_numeral(space, 0);
        mux_dta_recipe recipe = {&p, 1, {1, 1}, &missing, quotient_cell, quotient_state};
        mux_dta_build(space, &recipe, dta);
    }
    mux_arena_free(&arena);
    return mux_workspace_ok(space);
}
