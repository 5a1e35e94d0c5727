/* The parser and the reference evaluator against the case files; and the generators. */
#include <criterion/criterion.h>

#include "tests/support/cases.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

static void expect_answers(const char *path) {
    case_table table = cases_read(path, 3);
    FOR_EACH_CASE (row, table) {
        char *answer = naive_answer(row->fields[0], row->fields[1]);
        cr_expect_str_eq(answer, row->fields[2], "%s:%u gave %s", path, row->line, answer);
        free(answer);
    }
    cases_free(&table);
}

Test(naive, selection_cases) {
    expect_answers("tests/cases/selection.tsv");
}

Test(naive, language_cases) {
    expect_answers("tests/cases/muxpath.tsv");
}

Test(generate, most_queries_select_some_nodes_and_not_all) {
    rng random = {1};
    int telling = 0, rounds = 2000;
    for (int round = 0; round < rounds; round++) {
        query_style style = round % 2 ? RICH_QUERIES : SMALL_QUERIES;
        style.counts = round % 5 == 0;
        char *text = random_query(&random, style);
        naive_query *query = naive_parse(text, NULL);
        test_tree *tree = random_tree_of(&random, TREE_RAGGED, 60, style.labels);
        bool *selected = naive_select(query, tree);
        telling += memchr(selected, true, 60) && memchr(selected, false, 60);
        free(selected);
        tree_free(tree);
        naive_free(query);
        free(text);
    }
    cr_expect_gt(telling, rounds / 2, "%d", telling);
}

Test(generate, trees_come_back_from_their_xml) {
    rng random = {2};
    for (int round = 0; round < 60; round++) {
        test_tree *tree = random_tree(&random, round % 10 ? 300 : 9000, 3);
        char *xml = tree_xml(tree);
        test_tree *parsed = tree_parse(xml);
        char *again = tree_xml(parsed);
        cr_assert_eq(parsed->nodes.count, tree->nodes.count);
        cr_assert(strcmp(xml, again) == 0);
        free(xml);
        free(again);
        tree_free(tree);
        tree_free(parsed);
    }
}

Test(generate, small_trees_are_all_there_once) {
    mux_intern seen = {0};
    small_trees trees = {.most = 5, .labels = 2, .attributes = 1};
    size_t count = 0;
    for (const test_tree *tree; (tree = small_trees_next(&trees)); count++) {
        char *xml = tree_xml(tree);
        mux_intern_add(&seen, xml, strlen(xml));
        free(xml);
    }
    /* Catalan numbers of shapes, and four marks a node. */
    cr_expect_eq(count, 4 + 16 + 2 * 64 + 5 * 256 + 14 * 1024);
    cr_expect_eq(seen.keys.count, count);
    mux_intern_free(&seen);
}
