/* Circles, and the places where the paper's construction slips. Those about certain answers are
 * among the command's tests. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "frontend/frontend.h"
#include "ir/logic/rewrite.h"
#include "ir/wata/detours.h"
#include "tests/solver/ask.h"

#define TREES ((small_trees){.most = 4, .labels = 2})

static bool is_satisfiable(const char *query) {
    return check_exactly((question){query}, TREES).solution.verdict == MUX_SATISFIABLE;
}

Test(paper, a_query_may_hold_only_below_the_root) {
    cr_assert(is_satisfiable("<parent>true"));
    cr_assert(is_satisfiable("<left>true"));
}

Test(paper, the_root_has_no_sibling) {
    cr_assert_not(is_satisfiable("[parent]false & <right>true"));
    cr_assert_not(is_satisfiable("[parent]false & <left>true"));
}

Test(paper, a_move_up_or_left_can_be_retraced) {
    cr_assert_not(is_satisfiable("<fchild^->[fchild]false"));
    cr_assert_not(is_satisfiable("<left>[right]false"));
    cr_assert_not(is_satisfiable("<left>true & <fchild^->true"));
}

Test(paper, a_run_may_end_in_a_state_that_is_just_true) {
    cr_assert(is_satisfiable("$X : { lfp { $X = <child><parent>($X | <child>true) } }"));
    cr_assert(is_satisfiable("<child>[child]false"));
}

Test(paper, a_circle_is_accepting_only_in_a_greatest_fixpoint) {
    static const char *const bodies[] = {"$X",
                                         "<child><parent>$X",
                                         "<parent><child>$X",
                                         "<right><left>$X",
                                         "<fchild><right><right><parent>$X",
                                         "<child>[parent]$X | <left>$X",
                                         "<(child | parent | left | right)>$X",
                                         "<child>true & [child][parent]$X"};
    for (size_t i = 0; i < 2 * MUX_COUNT_OF(bodies); i++) {
        char query[100];
        snprintf(query, sizeof query, "$X : { %s { $X = %s } }", i % 2 ? "gfp" : "lfp",
                 bodies[i / 2]);
        cr_assert_eq(is_satisfiable(query), i % 2, "%s", query);
    }
}

static size_t count_detours(const char *query) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection;
    mux_wata wata;
    mux_detours detours = {0};
    cr_assert(mux_parse_mx(logic, mux_str_of(query), NULL, &selection, NULL));
    cr_assert(mux_fix_view(logic, MUX_VIEW_ELEMENTS, &selection.selected, 1, NULL));
    cr_assert(mux_use_binary_moves(logic, &selection.selected, 1, NULL));
    cr_assert(mux_wata_build(logic, &selection.selected, 1, &wata, NULL));
    cr_assert(mux_find_detours(&wata, &detours));
    free(detours.items);
    mux_wata_free(&wata);
    mux_logic_free(logic);
    return detours.count;
}

Test(paper, only_rejecting_circles_are_annotated) {
    cr_assert_eq(count_detours("<(fchild | fchild^-)*>a"), 1);
    cr_assert_eq(count_detours("[(fchild | fchild^-)*]a"), 0);
    cr_assert_eq(count_detours("<(fchild; fchild; fchild^-)*>a"), 0);
    cr_assert_eq(count_detours("<child*><parent*>a"), 0);
}
