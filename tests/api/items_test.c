/* Queries that give values, through results and batches. */
#include <criterion/criterion.h>
#include <string.h>

#include "mux/mux.h"

static const char xml[] = "<r><a n='1'>x</a><a n='2.5'>y</a></r>";

Test(items, have_their_types_in_results_and_batches) {
    static const struct {
        mux_item_type type;
        const char *text;
        double number;
    } expected[] = {{MUX_ITEM_NODE, "2.5", 0},       {MUX_ITEM_STRING, "x", 0},
                    {MUX_ITEM_BOOLEAN, "true", 1},   {MUX_ITEM_DOUBLE, "2", 2},
                    {MUX_ITEM_INTEGER, "1", 1},      {MUX_ITEM_DECIMAL, "2.5", 2.5},
                    {MUX_ITEM_DATE, "2024-02-29", 0}};
    const size_t count = sizeof expected / sizeof *expected;
    mux_query *query =
        mux_compile_xpath("//a[2]/@n, string(//a), //a = 'y', count(//a), xs:integer(//a[1]/@n), "
                          "xs:decimal(//a[2]/@n), xs:date('2024-02-29')",
                          NULL, NULL);
    mux_doc *doc = mux_doc_parse(xml, sizeof xml - 1, NULL, NULL);
    mux_scratch *scratch = mux_scratch_new(NULL);
    mux_result *result = mux_eval(query, doc, NULL);
    mux_batch *batch = mux_scratch_eval(scratch, query, doc, MUX_NO_NODE, NULL, NULL);
    cr_assert(mux_query_shape(query) == MUX_SHAPE_SEQUENCE && mux_result_count(result) == count &&
              mux_batch_count(batch) == count);
    mux_item a, b;
    for (size_t i = 0; i < count; i++) {
        size_t size;
        cr_assert(mux_result_item(result, i, &a) && mux_batch_item(batch, i, &b));
        cr_expect(a.type == expected[i].type && b.type == a.type &&
                      a.number == expected[i].number && a.node == b.node,
                  "item %zu", i);
        cr_expect(i ? a.node == MUX_NO_NODE && strcmp(a.text, expected[i].text) == 0
                    : mux_node_kind(doc, a.node) == MUX_ATTRIBUTE,
                  "item %zu", i);
        const char *text = mux_batch_text(batch, i, &size, NULL);
        cr_expect(size == strlen(expected[i].text) && memcmp(text, expected[i].text, size) == 0);
    }
    cr_expect(!mux_result_item(result, count, &a) && !mux_batch_item(batch, count, &b));
    mux_result_free(result);
    mux_scratch_free(scratch);
    mux_doc_free(doc);
    mux_query_free(query);
}

Test(items, start_at_the_context_node_and_follow_the_options) {
    mux_options *options = mux_options_new(NULL);
    mux_options_set_context_kinds(options, MUX_ELEMENT);
    mux_options_set_xpath2(options, true);
    mux_options_set_linear(options, true);
    mux_error error;
    cr_expect(!mux_compile_xpath("//a[. < following::a]", options, &error) && error.offset == 8);
    mux_query *sum = mux_compile_xpath("count(a) + 0.1", options, NULL);
    mux_query *nodes = mux_compile_xpath("(a, a/..) except a[1]", options, NULL);
    mux_query *failing = mux_compile_xpath("a[1] + 1", options, NULL);
    mux_doc *doc = mux_doc_parse(xml, sizeof xml - 1, NULL, NULL);
    mux_result *value = mux_eval_at(sum, doc, mux_doc_root(doc), NULL, NULL);
    mux_result *found = mux_eval_at(nodes, doc, mux_doc_root(doc), NULL, NULL);
    mux_item item;
    cr_assert(mux_query_shape(sum) == MUX_SHAPE_VALUE && mux_result_item(value, 0, &item));
    cr_expect(item.type == MUX_ITEM_DECIMAL && strcmp(item.text, "2.1") == 0);
    cr_expect(mux_query_shape(nodes) == MUX_SHAPE_NODES && mux_result_count(found) == 2 &&
              mux_result_nodes(found)[0] == mux_doc_root(doc));
    cr_expect(!mux_eval_at(failing, doc, mux_doc_root(doc), NULL, &error) &&
              error.code == MUX_ERROR_VALUE && error.line == 1);
    mux_result_free(value);
    mux_result_free(found);
    mux_doc_free(doc);
    mux_query_free(sum);
    mux_query_free(nodes);
    mux_query_free(failing);
    mux_options_free(options);
}
