#include <string.h>

#include "tests/api/helpers.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

static void put_text(mux_doc_builder *builder, const char *text) {
    mux_doc_builder_text(builder, text, strlen(text));
}

static mux_doc *build(const test_tree *tree) {
    mux_doc_builder *builder = mux_doc_builder_new(NULL);
    for (size_t i = 0; i < tree->nodes.count; i++) {
        test_node *node = tree->nodes.items[i];
        mux_doc_builder_open(builder, node->name, node);
        for (const test_attribute *each = node->attributes; each; each = each->next)
            mux_doc_builder_attribute(builder, each->name, each->value);
        put_text(builder, node->text);
        for (bool ends = !node->first_child; node && ends; node = node->parent) {
            mux_doc_builder_close(builder);
            put_text(builder, node->tail);
            ends = !node->right;
        }
    }
    mux_error error;
    mux_doc *doc = mux_doc_builder_finish(builder, &error);
    cr_assert(doc, "%s", error.message);
    return doc;
}

Test(builder, agrees_with_the_naive_evaluator) {
    rng random = {5};
    for (int round = 0; round < 30; round++) {
        char *text = random_query(&random, RICH_QUERIES);
        test_tree *tree = random_tree(&random, 600, RICH_QUERIES.labels);
        naive_query *naive = naive_parse(text, NULL);
        bool *expected = naive_select(naive, tree);
        mux_query *query = mux_compile(text, NULL, NULL);
        mux_doc *doc = build(tree);
        mux_result *result = mux_eval(query, doc, NULL);
        cr_assert(result, "%s", text);
        for (size_t i = 0; i < mux_result_count(result); i++)
            expected[((const test_node *)mux_node_data(doc, mux_result_nodes(result)[i]))->index] ^=
                1;
        cr_expect_null(memchr(expected, true, tree->nodes.count), "%s", text);
        mux_result_free(result);
        mux_doc_free(doc);
        mux_query_free(query);
        free(expected);
        naive_free(naive);
        tree_free(tree);
        free(text);
    }
}

static void expect_same_nodes(const mux_query *query, const mux_doc *built, const mux_doc *parsed) {
    mux_result *found = mux_eval(query, built, NULL), *expected = mux_eval(query, parsed, NULL);
    cr_assert(found && expected);
    size_t count = mux_result_count(expected);
    cr_assert_eq(mux_result_count(found), count);
    cr_assert(
        !memcmp(mux_result_nodes(found), mux_result_nodes(expected), count * sizeof(mux_node)));
    for (size_t i = 0; i < count; i += 1 + count / 20) {
        mux_node node = mux_result_nodes(found)[i];
        char *text = mux_node_text(parsed, node, NULL, NULL);
        char *path = mux_node_path(parsed, node, NULL, NULL);
        expect_string(mux_node_text(built, node, NULL, NULL), text);
        expect_string(mux_node_path(built, node, NULL, NULL), path);
        mux_free(text);
        mux_free(path);
    }
    mux_result_free(found);
    mux_result_free(expected);
}

Test(builder, agrees_with_the_same_tree_as_xml) {
    static const char *const xpaths[] = {"/ | //node() | //@*", "//@*[. = 2]",
                                         "//text()[. = 'x']/..",
                                         "//*[contains(., 'x1') or string-length() mod 7 = 3]"};
    for (size_t i = 0; i < MUX_COUNT_OF(xpaths); i++) {
        mux_query *query = mux_compile_xpath(xpaths[i], NULL, NULL);
        rng random = {6};
        for (int round = 0; round < 20; round++) {
            test_tree *tree = random_tree(&random, 2000, 3);
            char *xml = tree_xml(tree);
            mux_doc *built = build(tree), *parsed = parse_doc(xml);
            expect_same_nodes(query, built, parsed);
            mux_doc_free(built);
            mux_doc_free(parsed);
            free(xml);
            tree_free(tree);
        }
        mux_query_free(query);
    }
}

Test(builder, takes_any_name_and_joins_text) {
    mux_doc_builder *builder = mux_doc_builder_new(NULL);
    mux_doc_builder_open(builder, "", NULL);
    mux_node inner = mux_doc_builder_open(builder, "std::vector<int> &", builder);
    put_text(builder, "a <");
    put_text(builder, "& b");
    mux_doc_builder_close(builder);
    mux_doc_builder_close(builder);
    mux_doc *doc = mux_doc_builder_finish(builder, NULL);

    cr_expect_eq(only_match(doc, "//*[local-name() = 'std::vector<int> &']"), inner);
    cr_expect_eq(only_match(doc, "//text()[. = 'a <& b']/.."), inner);
    cr_expect_eq(mux_node_line(doc, inner), 0);
    mux_error error;
    cr_expect(!mux_node_source(doc, inner, NULL, &error) && error.code == MUX_ERROR_UNSUPPORTED);
    mux_doc_free(doc);
}

/* A script opens with (, closes with ), and has @ for an attribute, t for text, ! for a bad name.
 */
Test(builder, reports_the_first_fault) {
    static const char *const cases[][2] = {
        {"", "no element"},           {"(()", "still open"},    {"())", "no element is open"},
        {"()()", "one root"},         {"@()", "must follow"},   {"(t@)", "must follow"},
        {"((@)@)", "must follow"},    {"(()@)", "must follow"}, {"(@(@@))", "two attributes 'a'"},
        {"()t", "inside an element"}, {"(!)))", "not UTF-8"},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++) {
        mux_doc_builder *builder = mux_doc_builder_new(NULL);
        for (const char *step = cases[i][0]; *step; step++) {
            if (*step == '(' || *step == '!')
                mux_doc_builder_open(builder, *step == '(' ? "a" : "\xFF", NULL);
            else if (*step == ')')
                mux_doc_builder_close(builder);
            else if (*step == '@')
                mux_doc_builder_attribute(builder, "a", "");
            else
                put_text(builder, "t");
        }
        mux_error error;
        cr_assert_null(mux_doc_builder_finish(builder, &error), "%s", cases[i][0]);
        cr_expect(strstr(error.message, cases[i][1]), "%s: %s", cases[i][0], error.message);
    }
}
