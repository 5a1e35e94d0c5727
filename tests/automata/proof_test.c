/* The solver behind `muxcheck equiv` proves round trips for every document. It shares the 2WATA
 * with the translations, and neither their automata nor their alphabet. */
#include <criterion/criterion.h>

#include "ir/solver/solver.h"
#include "tests/automata/formats.h"
#include "tests/support/generate.h"

enum {
    FEW_STATES = 100,
    LONGEST_TEXT = 1000
};

static mux_judgement believe(void *caller, const mux_candidate *candidate, mux_error *error) {
    (void)caller, (void)candidate, (void)error;
    return MUX_CONFIRMED;
}

static mux_verdict find_difference(const char *query, const char *text, format language) {
    mux_logic *logic = mux_logic_new();
    mux_selection a, b;
    mux_solution solution;
    mux_error error = {0};
    cr_assert(mux_parse_mx(logic, mux_str_of(query), NULL, &a, NULL) &&
              parsers[language](logic, mux_str_of(text), NULL, &b, NULL));
    mux_formula differ = mux_or(logic, mux_and(logic, a.selected, mux_not(logic, b.selected)),
                                mux_and(logic, b.selected, mux_not(logic, a.selected)));
    mux_problem problem = {logic, MUX_VIEW_BASE, MUX_TRUE, differ, .judge = believe};
    cr_assert(mux_solve(&problem, &solution, &error), "%s", error.message);
    mux_logic_free(logic);
    return solution.verdict;
}

Test(proof, finds_a_difference_where_there_is_one) {
    char *text = convert("<child>a", MX, NSTA);
    cr_expect_eq(find_difference("<child>a", text, NSTA), MUX_UNSATISFIABLE);
    cr_expect_eq(find_difference("<fchild>a", text, NSTA), MUX_SATISFIABLE);
    free(text);
}

Test(proof, of_each_small_round_trip) {
    unsigned count = rounds(100), proved[LFP + 1] = {0};
    for (unsigned seed = 0; seed < count; seed++) {
        rng random = {seed};
        char *query = random_query(&random, SMALL_QUERIES);
        for (format via = WATA; via <= LFP; via++) {
            char *text = try_convert(query, MX, via, FEW_STATES, NULL);
            if (text && strlen(text) <= LONGEST_TEXT) {
                cr_assert_eq(find_difference(query, text, via), MUX_UNSATISFIABLE, "%s\n%s", query,
                             text);
                proved[via]++;
            }
            free(text);
        }
        free(query);
    }
    for (format via = WATA; via <= LFP; via++)
        cr_expect_geq(proved[via] * 100, count * 70, "%u of %u", proved[via], count);
}
