/* A query goes out in one format and is read back; the naive evaluator compares the two. */
#include <criterion/criterion.h>

#include "tests/automata/formats.h"
#include "tests/support/cases.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

enum {
    TREES = 8,
    MOST_NODES = 14,
    FEW_STATES = 300
};

static void compare_on_random_trees(rng *random, const char *query, const char *image) {
    naive_query *before = naive_parse(query, NULL), *after = naive_parse(image, NULL);
    for (int i = 0; i < TREES; i++) {
        test_tree *tree = random_tree(random, MOST_NODES, 3);
        bool *expected = naive_select(before, tree), *found = naive_select(after, tree);
        if (memcmp(expected, found, tree->nodes.count) != 0)
            cr_assert_fail("%s\nand\n%sdiffer on %s", query, image, tree_xml(tree));
        free(expected);
        free(found);
        tree_free(tree);
    }
    naive_free(before);
    naive_free(after);
}

/* False if it meets the limit. */
static bool round_trip(rng *random, const char *query, format via) {
    mux_error error = {0};
    char *text = try_convert(query, MX, via, FEW_STATES, &error);
    if (!text) {
        cr_assert_eq(error.code, MUX_ERROR_LIMIT, "%s\n%s", query, error.message);
        return false;
    }
    if (via == LFP)
        cr_assert(occurrences(text, "lfp {") == 1 && !strstr(text, "gfp"), "%s", text);
    char *image = via == LFP ? strdup(text) : convert(text, via, MX);
    compare_on_random_trees(random, query, image);
    free(image);
    free(text);
    return true;
}

static void round_trips(format via, query_style style, unsigned count, unsigned least_percent) {
    unsigned finished = 0;
    for (unsigned seed = 0; seed < count; seed++) {
        rng random = {seed};
        char *query = random_query(&random, style);
        finished += round_trip(&random, query, via);
        free(query);
    }
    cr_expect_geq(finished * 100, count * least_percent, "%u of %u", finished, count);
}

static const query_style counting = {3, 1, 2, .counts = true};

Test(round_trip, through_a_2wata) {
    round_trips(WATA, RICH_QUERIES, rounds(300), 100);
    round_trips(WATA, counting, rounds(100), 100);
}

Test(round_trip, through_an_nsta) {
    round_trips(NSTA, SMALL_QUERIES, rounds(200), 85);
    round_trips(NSTA, counting, rounds(40), 60);
}

Test(round_trip, through_mso) {
    round_trips(MSO, SMALL_QUERIES, rounds(60), 85);
}

Test(round_trip, through_one_lfp_block) {
    round_trips(LFP, SMALL_QUERIES, rounds(300), 95);
    round_trips(LFP, RICH_QUERIES, rounds(40), 60);
    round_trips(LFP, counting, rounds(40), 90);
}

static void add_two_way_body(rng *random, mux_buffer *out, unsigned size) {
    static const char *const moves[] = {"child", "parent", "fchild", "fchild^-", "right", "left"};
    static const char *const leaves[] = {"$X", "$Y", "$X", "$Y", "$L", "!$L", "a", "!@p"};
    if (!size) {
        mux_buffer_puts(out, RNG_PICK(random, leaves));
    } else if (rng_chance(random, 55)) {
        mux_buffer_printf(out, rng_chance(random, 50) ? "<%s>" : "[%s]", RNG_PICK(random, moves));
        add_two_way_body(random, out, size - 1);
    } else {
        unsigned first = rng_below(random, size);
        mux_buffer_put(out, '(');
        add_two_way_body(random, out, first);
        mux_buffer_puts(out, rng_chance(random, 50) ? " & " : " | ");
        add_two_way_body(random, out, size - 1 - first);
        mux_buffer_put(out, ')');
    }
}

/* Few of the general generator's queries have runs that go round in circles. Most of these do. */
Test(round_trip, of_fixpoints_that_turn_back) {
    unsigned count = rounds(120), finished = 0;
    for (unsigned seed = 0; seed < count; seed++) {
        rng random = {seed};
        mux_buffer query = {0};
        mux_buffer_printf(&query, "$X : { lfp { $L = b | <left>$L | <right>(a & $L) } %s { $X = ",
                          rng_chance(&random, 70) ? "gfp" : "lfp");
        add_two_way_body(&random, &query, 4);
        mux_buffer_puts(&query, ", $Y = ");
        add_two_way_body(&random, &query, 3);
        mux_buffer_puts(&query, " } }");
        finished += round_trip(&random, mux_buffer_terminate(&query), NSTA);
        finished += round_trip(&random, query.data, LFP);
        mux_buffer_free(&query);
    }
    cr_expect_geq(finished * 100, 2 * count * 85, "%u of %u", finished, 2 * count);
}

Test(round_trip, keeps_the_answers_of_the_selection_cases) {
    case_table table = cases_read("tests/cases/selection.tsv", 3);
    FOR_EACH_CASE (row, table) {
        for (format via = WATA; via <= LFP; via++) {
            char *text = convert(row->fields[0], MX, via);
            char *answer = answer_in(via, text, row->fields[1]);
            cr_expect_str_eq(answer, row->fields[2], "line %u:\n%s", row->line, text);
            free(answer);
            free(text);
        }
    }
    cases_free(&table);
}

static void expect_text(const char *query, format to, const char *expected) {
    char *text = convert(query, MX, to);
    cr_expect_str_eq(text, expected);
    free(text);
}

Test(lfp, a_greatest_fixpoint_with_one_solution_keeps_its_equation) {
    expect_text("$X : { gfp { $X = a & [child]$X } }", LFP,
                "$X : {\n  lfp { $X = a & [child]$X }\n}\n");
    expect_text("$X : { gfp { $X = a & [child]$X & [left]$X } }", LFP,
                "$X : {\n  lfp { $X = a & [child]$X & [left]$X }\n}\n");
    expect_text("$X : { gfp { $X = a & [parent][child][child]$X } }", LFP,
                "$X : {\n  lfp { $X = a & [parent][child][child]$X }\n}\n");
}

Test(lfp, a_blow_up_leaves_the_rest_of_the_query_alone) {
    const char *query = "$X : { gfp { $X = <child><child><child><child><child><child><child><child>"
                        "<child><child><child><child>a & [right]$X & [left]$X } }";
    mux_error error;
    char *text = try_convert(query, MX, LFP, 20, &error);
    cr_assert(text, "%s", error.message);
    cr_expect_eq(occurrences(text, "<child>"), 12);
    free(text);
}
