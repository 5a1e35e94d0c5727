#include "tests/api/helpers.h"

#include <string.h>

mux_doc *parse_doc(const char *text) {
    mux_error error;
    mux_doc *doc = mux_doc_parse(text, strlen(text), NULL, &error);
    cr_assert(doc, "%s", error.message);
    return doc;
}

mux_result *select_xpath(const mux_doc *doc, const char *xpath) {
    mux_error error;
    mux_query *query = mux_compile_xpath(xpath, NULL, &error);
    mux_result *result = query ? mux_eval(query, doc, &error) : NULL;
    cr_assert(result, "%s: %s", xpath, error.message);
    mux_query_free(query);
    return result;
}

mux_node only_match(const mux_doc *doc, const char *xpath) {
    mux_result *result = select_xpath(doc, xpath);
    cr_assert_eq(mux_result_count(result), 1, "%s has %zu", xpath, mux_result_count(result));
    mux_node node = mux_result_nodes(result)[0];
    mux_result_free(result);
    return node;
}

void expect_string(char *found, const char *expected) {
    cr_assert(found, "NULL in place of %s", expected);
    cr_expect_str_eq(found, expected, "%s in place of %s", found, expected);
    mux_free(found);
}
