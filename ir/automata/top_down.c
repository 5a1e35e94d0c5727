/* From a deterministic automaton on marked trees to a selecting one.
 *
 * A state of the result is a goal: a set of old states, one of which the subtree must reach, and
 * whether its root bears the mark. The cells that meet a goal are covered with rectangles of rows
 * and columns, and each rectangle is a rule that sets the two goals below. So a subtree is asked
 * only what the node above needs, and one that does not matter gets the goal "anything". If such
 * goals grow too many, each cell is its own rectangle instead, which bounds them by the roles. */
#include "ir/automata/dta.h"

enum {
    MARK_TRACK = 0,
    GOALS_PER_ROLE = 2,
    SPARE_GOALS = 32,
    EFFORT_PER_CELL = 400 /* of the limit's cells */
};

typedef struct descent {
    mux_workspace *space;
    const mux_dta *dta;
    mux_nsta *nsta;
    bool widens;
    size_t effort, most_goals;
    mux_intern goals;       /* sets; goal g is the states 2g and, with the mark, 2g + 1 */
    mux_bdd *with_role[2];  /* the set of states with each role */
    mux_bdd *meets, *unmet; /* by cell: the letters that meet this goal; those with no rule yet */
    uint32_t *sides[2];     /* the rectangle at hand */
    uint32_t lengths[2];
    uint64_t *row_order;
    bool *letter;
} descent;

static bool is_within_limits(const descent *d) {
    return mux_workspace_ok(d->space) && d->nsta->rules.count <= d->space->most_cells &&
           (!d->widens || (d->goals.keys.count <= d->most_goals &&
                           d->effort <= d->space->most_cells * EFFORT_PER_CELL));
}

static uint32_t goal_of(descent *d, mux_bdd set) {
    mux_workspace *space = d->space;
    uint32_t goal = mux_intern_add(&d->goals, &set, sizeof set);
    if (!mux_allocated(space, goal != MUX_NONE && MUX_RESERVE(d->nsta->states, 2)))
        return 0;
    if (2 * (size_t)goal == d->nsta->states.count) {
        bool may_be_missing = mux_bdd_and(space->bdd, mux_bdd_keep(set), mux_numeral(space, 0));
        d->nsta->states.items[d->nsta->states.count++] = may_be_missing ? MUX_NSTA_FINAL : 0;
        d->nsta->states.items[d->nsta->states.count++] = MUX_NSTA_SELECTING;
    }
    return goal;
}

static size_t cell_index(const descent *d, uint32_t row, uint32_t column) {
    return (size_t)row * d->dta->roles[MUX_COLUMN] + column;
}

static bool row_has_columns(descent *d, uint32_t row) {
    for (uint32_t i = 0; i < d->lengths[MUX_COLUMN]; i++, d->effort++)
        if (!mux_bdd_holds(d->meets[cell_index(d, row, d->sides[MUX_COLUMN][i])], d->letter))
            return false;
    return true;
}

/* Grows a cell into a rectangle. For one of its unmet letters, takes all the columns of its row
 * that meet the goal, and then all the rows that meet it in those columns. */
static void widen(descent *d, uint32_t row, uint32_t column) {
    memset(d->letter, 0, d->space->first_state_bit * sizeof *d->letter);
    mux_bdd_solve(d->unmet[cell_index(d, row, column)], d->letter);
    d->lengths[MUX_ROW] = d->lengths[MUX_COLUMN] = 0;
    for (uint32_t other = 0; other < d->dta->roles[MUX_COLUMN]; other++, d->effort++)
        if (mux_bdd_holds(d->meets[cell_index(d, row, other)], d->letter))
            d->sides[MUX_COLUMN][d->lengths[MUX_COLUMN]++] = other;
    for (uint32_t other = 0; other < d->dta->roles[MUX_ROW]; other++, d->effort++)
        if (row_has_columns(d, other))
            d->sides[MUX_ROW][d->lengths[MUX_ROW]++] = other;
}

/* The letters on which the whole rectangle meets the goal. Takes them out of `unmet`. */
static mux_bdd take_letters(descent *d) {
    mux_bdd_session *bdd = d->space->bdd;
    const uint32_t *rows = d->sides[MUX_ROW], *columns = d->sides[MUX_COLUMN];
    mux_bdd letters = MUX_BDD_TRUE;
    for (uint32_t r = 0; r < d->lengths[MUX_ROW]; r++)
        for (uint32_t c = 0; c < d->lengths[MUX_COLUMN]; c++)
            if (d->meets[cell_index(d, rows[r], columns[c])] != letters)
                letters = mux_bdd_and(bdd, letters, d->meets[cell_index(d, rows[r], columns[c])]);
    for (uint32_t r = 0; r < d->lengths[MUX_ROW]; r++)
        for (uint32_t c = 0; c < d->lengths[MUX_COLUMN]; c++) {
            mux_bdd *unmet = &d->unmet[cell_index(d, rows[r], columns[c])];
            *unmet = *unmet == letters ? MUX_BDD_FALSE : mux_bdd_and_not(bdd, *unmet, letters);
        }
    return letters;
}

static void add_rules(descent *d, uint32_t state) {
    mux_formula label = mux_label_of(d->space, take_letters(d));
    uint32_t goals[2];
    for (int side = 0; side < 2; side++) {
        mux_bdd set = MUX_BDD_FALSE;
        for (uint32_t i = 0; i < d->lengths[side]; i++)
            set = mux_bdd_or(d->space->bdd, set, d->with_role[side][d->sides[side][i]]);
        goals[side] = goal_of(d, set);
    }
    /* The mark is at the first child, at the right sibling, or at neither. */
    for (uint32_t marked = 0; marked < 3; marked++) {
        mux_nsta_rule rule = {
            state, label, {2 * goals[0] + (marked == 1), 2 * goals[1] + (marked == 2)}};
        mux_allocated(d->space, MUX_PUSH(d->nsta->rules, rule));
    }
}

static int compare_numbers(const void *a, const void *b) {
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* Sorts the emptiest rows first: a full row is often covered by the rectangles of emptier ones. */
static void find_meeting_letters(descent *d, uint32_t state) {
    mux_workspace *space = d->space;
    mux_bdd set, numbers = mux_bdd_range(space->bdd, space->first_state_bit, MUX_STATE_BITS);
    memcpy(&set, d->goals.keys.items[state / 2].data, sizeof set);
    for (uint32_t row = 0; row < d->dta->roles[MUX_ROW]; row++) {
        uint64_t weight = 0;
        for (uint32_t column = 0; column < d->dta->roles[MUX_COLUMN]; column++, d->effort++) {
            size_t at = cell_index(d, row, column);
            const mux_bdd *cell = &d->dta->table[at];
            d->meets[at] = d->unmet[at] =
                at && cell[0] == cell[-1]
                    ? d->meets[at - 1]
                    : mux_bdd_and_exists(space->bdd, mux_cofactor(*cell, MARK_TRACK, state & 1),
                                         set, numbers);
            weight += d->meets[at] == MUX_BDD_TRUE ? 2 : d->meets[at] != MUX_BDD_FALSE;
        }
        d->row_order[row] = weight << 32 | row;
    }
    qsort(d->row_order, d->dta->roles[MUX_ROW], sizeof *d->row_order, compare_numbers);
}

static void cover_state(descent *d, uint32_t state) {
    size_t mark = mux_bdd_mark(d->space->bdd);
    find_meeting_letters(d, state);
    for (uint32_t i = 0; i < d->dta->roles[MUX_ROW]; i++) {
        uint32_t row = (uint32_t)d->row_order[i];
        for (uint32_t column = 0; column < d->dta->roles[MUX_COLUMN]; column++) {
            while (d->unmet[cell_index(d, row, column)] != MUX_BDD_FALSE && is_within_limits(d)) {
                d->sides[MUX_ROW][0] = row;
                d->sides[MUX_COLUMN][0] = column;
                d->lengths[MUX_ROW] = d->lengths[MUX_COLUMN] = 1;
                if (d->widens)
                    widen(d, row, column);
                add_rules(d, state);
            }
        }
    }
    mux_bdd_release(d->space->bdd, mark);
}

static bool descend(descent *d, mux_bdd accepting, bool widens) {
    d->widens = widens;
    d->nsta->states.count = d->nsta->rules.count = 0;
    goal_of(d, accepting);
    for (uint32_t state = 0; state < d->nsta->states.count && is_within_limits(d); state++) {
        if (state < 2)
            d->nsta->states.items[state] |= MUX_NSTA_INITIAL;
        cover_state(d, state);
    }
    bool done = is_within_limits(d);
    mux_intern_free(&d->goals);
    return done;
}

/* Returns the set of the states that say yes. */
static mux_bdd gather_states(descent *d) {
    mux_bdd_session *bdd = d->space->bdd;
    mux_bdd accepting = MUX_BDD_FALSE;
    for (uint32_t i = 0; i < d->dta->states.count; i++) {
        mux_dta_state state = d->dta->states.items[i];
        mux_bdd numeral = mux_numeral(d->space, i);
        for (int side = 0; side < 2; side++) {
            mux_bdd *set = &d->with_role[side][state.role[side]];
            *set = mux_bdd_or(bdd, *set, numeral);
        }
        if (state.verdict == MUX_VERDICT_YES)
            accepting = mux_bdd_or(bdd, accepting, numeral);
    }
    return accepting;
}

bool mux_dta_to_nsta(mux_workspace *space, const mux_dta *dta, mux_nsta *nsta) {
    *nsta = (mux_nsta){space->logic, .view = space->view};
    mux_arena arena = {0};
    descent d = {space, dta, nsta, .most_goals = SPARE_GOALS};
    for (int side = 0; side < 2; side++) {
        d.most_goals += (size_t)GOALS_PER_ROLE * dta->roles[side];
        d.with_role[side] = MUX_NEW(&arena, mux_bdd, dta->roles[side]);
        d.sides[side] = MUX_NEW(&arena, uint32_t, dta->roles[side]);
    }
    d.meets = MUX_NEW(&arena, mux_bdd, mux_dta_cell_count(dta));
    d.unmet = MUX_NEW(&arena, mux_bdd, mux_dta_cell_count(dta));
    d.row_order = MUX_NEW(&arena, uint64_t, dta->roles[MUX_ROW]);
    d.letter = MUX_NEW(&arena, bool, space->first_state_bit);
    if (mux_allocated(space, !arena.failed)) {
        mux_bdd accepting = gather_states(&d);
        mux_within_limit(space, descend(&d, accepting, true) || descend(&d, accepting, false));
    }
    mux_arena_free(&arena);
    return mux_workspace_ok(space) && mux_allocated(space, mux_nsta_reduce(nsta, NULL));
}
