/* Forgets a track, by the subset construction. Quantifying the track away in a cell leaves, below
 * each letter, a disjunction of numerals: the set of states, already in a canonical form. */
#include "ir/automata/dta.h"

typedef struct projection {
    mux_workspace *space;
    const mux_dta *dta;
    mux_bdd tracks;
    uint32_t sink;
    mux_intern sets[2]; /* of roles, as sorted arrays; a new role is the number of one */
    bool *present[2];
    uint32_t *members;
    mux_dta_verdict verdict;
    mux_intern union_keys;
    MUX_ARRAY(mux_bdd) unions;
} projection;

/* Notes the roles and the best verdict of the states whose numbers end in the `bit` low bits of
 * `number`. A void sink adds nothing to a set, so it is left out. */
static void note_states(projection *p, mux_bdd set, uint32_t bit, uint32_t number) {
    if (set == MUX_BDD_FALSE)
        return;
    if (bit < MUX_STATE_BITS) {
        for (uint32_t value = 0; value < 2; value++)
            note_states(p, mux_cofactor(set, p->space->first_state_bit + bit, value), bit + 1,
                        number | value << bit);
    } else if (number != p->sink) {
        mux_dta_state state = p->dta->states.items[number];
        for (int side = 0; side < 2; side++)
            p->present[side][state.role[side]] = true;
        p->verdict = state.verdict > p->verdict ? state.verdict : p->verdict;
    }
}

static uint32_t take_roles(projection *p, int side) {
    size_t count = 0;
    for (uint32_t role = 0; role < p->dta->roles[side]; role++) {
        if (p->present[side][role])
            p->members[count++] = role;
        p->present[side][role] = false;
    }
    uint32_t set = mux_intern_add(&p->sets[side], p->members, count * sizeof *p->members);
    mux_allocated(p->space, set != MUX_NONE);
    return set;
}

static mux_dta_verdict subset_state(void *context, const mux_bdd *rest, uint32_t *row,
                                    uint32_t *column) {
    projection *p = context;
    p->verdict = MUX_VERDICT_VOID;
    note_states(p, *rest, 0, 0);
    *row = take_roles(p, MUX_ROW);
    *column = take_roles(p, MUX_COLUMN);
    return p->verdict;
}

static const uint32_t *roles_in(const projection *p, int side, uint32_t set, size_t *count) {
    mux_str key = p->sets[side].keys.items[set];
    *count = key.size / sizeof(uint32_t);
    return (const void *)key.data;
}

/* The union of the cells of a set of rows in one old column. It is cached, since many sets of
 * columns share it. */
static mux_bdd union_of_rows(projection *p, uint32_t rows, uint32_t column) {
    mux_bdd_session *bdd = p->space->bdd;
    uint32_t key[] = {rows, column}, known = mux_intern_add(&p->union_keys, key, sizeof key);
    if (known < p->unions.count)
        return p->unions.items[known];
    size_t count, mark = mux_bdd_mark(bdd);
    const uint32_t *members = roles_in(p, MUX_ROW, rows, &count);
    mux_bdd all = MUX_BDD_FALSE;
    for (size_t i = 0; i < count; i++)
        all = mux_bdd_or(bdd, all, mux_dta_cell(p->dta, members[i], column));
    all = mux_bdd_release_but(bdd, mark, mux_bdd_exists(bdd, all, p->tracks));
    mux_allocated(p->space, known != MUX_NONE && MUX_PUSH(p->unions, all));
    return all;
}

static void subset_cell(void *context, const uint32_t *row, const uint32_t *column,
                        mux_bdd *diagrams) {
    projection *p = context;
    size_t count;
    const uint32_t *members = roles_in(p, MUX_COLUMN, *column, &count);
    *diagrams = MUX_BDD_FALSE;
    for (size_t i = 0; i < count; i++)
        *diagrams = mux_bdd_or(p->space->bdd, *diagrams, union_of_rows(p, *row, members[i]));
}

bool mux_dta_project(mux_workspace *space, mux_dta *dta, uint32_t first, uint32_t count) {
    mux_arena arena = {0};
    projection p = {space, dta, mux_bdd_range(space->bdd, first, count),
                    .sink = mux_dta_void_sink(space, dta)};
    p.members = MUX_NEW(&arena, uint32_t, dta->states.count);
    for (int side = 0; side < 2; side++)
        p.present[side] = MUX_NEW(&arena, bool, dta->roles[side]);
    mux_bdd missing = mux_numeral(space, 0);
    mux_dta_recipe recipe = {&p, 1, {1, 1}, &missing, subset_cell, subset_state};
    bool ok = mux_allocated(space, !arena.failed) && mux_dta_build(space, &recipe, dta);
    mux_arena_free(&arena);
    mux_intern_free(&p.sets[MUX_ROW]);
    mux_intern_free(&p.sets[MUX_COLUMN]);
    mux_intern_free(&p.union_keys);
    free(p.unions.items);
    return ok && mux_dta_minimise(space, dta);
}
