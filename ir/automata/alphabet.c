/* From tests to sets of letters and back. It assumes only what holds in XML and JSON alike, since
 * an automaton runs as a filter on both: a node has one kind and one name. */
#include "ir/automata/workspace.h"

typedef struct mux_cover {
    mux_bdd letters;
    mux_formula label;
} cover;

static mux_formula test_at(const mux_workspace *space, size_t index) {
    mux_formula test;
    memcpy(&test, space->tests.keys.items[index].data, sizeof test);
    return test;
}

static mux_bdd outcome(const mux_workspace *space, size_t index, bool passes) {
    return mux_bdd_literal(space->first_test + (uint32_t)index, passes);
}

bool mux_tests_exclude(const mux_logic *logic, mux_formula a, mux_formula b) {
    mux_formula_node first = mux_node_of(logic, a), second = mux_node_of(logic, b);
    if (first.op != MUX_OP_NAME || second.op != MUX_OP_NAME)
        return false;
    const mux_name_test *x = &logic->names.items[first.index];
    const mux_name_test *y = &logic->names.items[second.index];
    return !(x->kinds & y->kinds) || (x->match == y->match && !(mux_str_equal(x->name, y->name) &&
                                                                mux_str_equal(x->uri, y->uri)));
}

static mux_bdd outcomes_of_kind(mux_workspace *space, uint32_t kind) {
    mux_bdd outcomes = MUX_BDD_TRUE;
    for (size_t i = space->tests.keys.count; i--;) {
        mux_formula_node node = mux_node_of(space->logic, test_at(space, i));
        bool fits = node.kinds & kind;
        if (node.op == MUX_OP_NAME &&
            (!fits || space->logic->names.items[node.index].match == MUX_NAME_ANY))
            outcomes = mux_bdd_and(space->bdd, outcome(space, i, fits), outcomes);
    }
    return outcomes;
}

static mux_bdd compatible_outcomes(mux_workspace *space) {
    size_t count = space->tests.keys.count, mark = mux_bdd_mark(space->bdd);
    mux_bdd compatible = MUX_BDD_TRUE;
    for (size_t i = count; i--;) {
        mux_bdd excluded_fail = MUX_BDD_TRUE;
        for (size_t j = count; --j > i;)
            if (mux_tests_exclude(space->logic, test_at(space, i), test_at(space, j)))
                excluded_fail = mux_bdd_and(space->bdd, outcome(space, j, false), excluded_fail);
        mux_bdd alone = mux_bdd_implies(space->bdd, outcome(space, i, true), excluded_fail);
        compatible =
            mux_bdd_release_but(space->bdd, mark, mux_bdd_and(space->bdd, alone, compatible));
    }
    return compatible;
}

void mux_make_alphabet(mux_workspace *space) {
    size_t count = space->tests.keys.count;
    space->meanings = calloc(count + 1, sizeof *space->meanings);
    if (!mux_allocated(space, space->meanings != NULL))
        return;
    mux_bdd of_some_kind = MUX_BDD_FALSE;
    for (uint32_t kind = 1; kind <= space->view; kind *= 2)
        if (space->view & kind)
            of_some_kind = mux_bdd_or(space->bdd, of_some_kind, outcomes_of_kind(space, kind));
    space->valid = mux_bdd_and(space->bdd, of_some_kind, compatible_outcomes(space));
    for (size_t i = 0; i < count; i++)
        space->meanings[i] = mux_bdd_constrain(space->bdd, outcome(space, i, true), space->valid);
}

mux_bdd mux_letters_of(const mux_workspace *space, mux_formula test) {
    if (test == MUX_FALSE || test == MUX_TRUE)
        return test == MUX_TRUE ? MUX_BDD_TRUE : MUX_BDD_FALSE;
    return space->meanings[mux_intern_find(&space->tests, &test, sizeof test)];
}

static cover cover_between(mux_workspace *space, mux_bdd least, mux_bdd most);

/* Minato and Morreale's irredundant sum of products: the letters that need the top test to fail,
 * those that need it to pass, and those that can do without it. */
static cover cover_by_cases(mux_workspace *space, mux_bdd least, mux_bdd most) {
    mux_bdd_session *bdd = space->bdd;
    mux_logic *logic = space->logic;
    uint32_t a = mux_top_variable(least), b = mux_top_variable(most), top = a < b ? a : b;
    cover cases[2];
    mux_bdd left_over = MUX_BDD_FALSE;
    for (int passes = 0; passes < 2; passes++) {
        mux_bdd wanted = mux_cofactor(least, top, passes);
        cases[passes] =
            cover_between(space, mux_bdd_and_not(bdd, wanted, mux_cofactor(most, top, !passes)),
                          mux_cofactor(most, top, passes));
        left_over = mux_bdd_or(bdd, left_over, mux_bdd_and_not(bdd, wanted, cases[passes].letters));
    }
    cover either = cover_between(
        space, left_over,
        mux_bdd_and(bdd, mux_cofactor(most, top, false), mux_cofactor(most, top, true)));

    mux_formula test = test_at(space, top - space->first_test);
    mux_formula label = mux_or(logic, mux_and(logic, test, cases[true].label),
                               mux_and(logic, mux_not(logic, test), cases[false].label));
    mux_bdd letters =
        mux_bdd_if(bdd, mux_bdd_literal(top, true), cases[true].letters, cases[false].letters);
    return (cover){mux_bdd_or(bdd, letters, either.letters), mux_or(logic, label, either.label)};
}

static cover cover_between(mux_workspace *space, mux_bdd least, mux_bdd most) {
    if (least == MUX_BDD_FALSE || !mux_workspace_ok(space))
        return (cover){MUX_BDD_FALSE, MUX_FALSE};
    if (most == MUX_BDD_TRUE)
        return (cover){MUX_BDD_TRUE, MUX_TRUE};
    mux_bdd key[] = {least, most};
    uint32_t known = mux_intern_find(&space->covers, key, sizeof key);
    if (known != MUX_NONE)
        return space->cover_results.items[known];

    cover result = cover_by_cases(space, mux_bdd_keep(least), mux_bdd_keep(most));
    mux_bdd_keep(result.letters);
    mux_allocated(space, MUX_PUSH(space->cover_results, result) &&
                             mux_intern_add(&space->covers, key, sizeof key) != MUX_NONE);
    mux_within_limit(space, space->cover_results.count <= space->most_cells);
    return result;
}

mux_formula mux_label_of(mux_workspace *space, mux_bdd letters) {
    return cover_between(space, mux_bdd_and(space->bdd, letters, space->valid),
                         mux_bdd_implies(space->bdd, space->valid, letters))
        .label;
}
