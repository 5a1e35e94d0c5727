/* The forms that only a translated XPath needs, which the naive evaluator does not know: here the
 * same nodes must come from the XPath, from its text as μXPath, and from that in a wider view. */
#include <criterion/criterion.h>

#include "codegen/jit.h"
#include "frontend/frontend.h"
#include "ir/print/mx.h"
#include "tests/support/generate.h"

static mux_query *compile(mux_parser *parse, const char *text, mux_view wider,
                          mux_buffer *printed) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection;
    mux_error error;
    bool ok = parse(logic, mux_str_of(text), &(mux_parse_options){0}, &selection, &error) &&
              (!printed || mux_print_mx(printed, &selection, &error));
    selection.outline.view |= wider;
    mux_query *query = ok ? mux_jit(&selection, &error) : NULL;
    cr_assert(query, "%s\n%s", text, error.message);
    mux_logic_free(logic);
    return query;
}

/* Frees `other`. */
static void expect_same(const mux_query *query, mux_query *other, const char *text) {
    rng random = {8};
    size_t total = 0;
    for (int round = 0; round < 20; round++) {
        test_tree *tree = random_tree(&random, 150, 3);
        char *xml = tree_xml(tree);
        mux_doc *doc = mux_doc_parse(xml, strlen(xml), NULL, NULL);
        mux_result *a = mux_eval(query, doc, NULL), *b = mux_eval(other, doc, NULL);
        size_t count = mux_result_count(a);
        cr_assert(b && mux_result_count(b) == count &&
                      !memcmp(mux_result_nodes(a), mux_result_nodes(b), count * sizeof(mux_node)),
                  "%s\non %s", text, xml);
        total += count;
        mux_result_free(a);
        mux_result_free(b);
        mux_doc_free(doc);
        free(xml);
        tree_free(tree);
    }
    cr_expect_gt(total, 0, "%s never matched", text);
    mux_query_free(other);
}

Test(xpath, reads_back_from_its_text_in_any_view) {
    static const char *const xpaths[] = {
        "/ | /*/b",
        "//b/@*[. > 1]/..//@q",
        "//a/following-sibling::node()[1] | //text()[not(preceding-sibling::node())]",
        "(//a[@p = @q or string-length(normalize-space()) mod 2 = 1])[last() - 1]",
        "//*[count(*) > 20 or count(ancestor::a) mod 17 = 3]/preceding-sibling::*[12]",
        "//c[contains(b, 'x')]/preceding::*[name() != 'a']",
    };
    for (size_t i = 0; i < MUX_COUNT_OF(xpaths); i++) {
        mux_buffer printed = {0};
        mux_query *query = compile(mux_parse_xpath, xpaths[i], 0, &printed);
        const char *text = mux_buffer_terminate(&printed);
        expect_same(query, compile(mux_parse_mx, text, 0, NULL), text);
        expect_same(query, compile(mux_parse_mx, text, MUX_VIEW_ALL, NULL), text);
        mux_query_free(query);
        mux_buffer_free(&printed);
    }
}

Test(xpath, and_muxpath_say_the_same) {
    static const char *const pairs[][2] = {
        {"//a[@p] | //b[text()]", "xpath('//a[@p] | //@q | /') | b & xpath('//text()/..')"},
        {"//*[*[1][text() = 'x']]", "<fchild>xpath('//*[text() = \"x\"]')"},
        {"//b[text()]/following-sibling::*[1]", "<left>xpath('//b[text()]')"},
        {"//a/node()[1]", "view(element | text) <fchild^->a"},
        {"//*[node()[1][self::b]]", "view(element | text) <fchild>b"},
        {"//b/following-sibling::*[1]", "view(element | document) <left>b"},
        {"//b/preceding-sibling::*[1]", "view(element | comment) <right>b"},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(pairs); i++) {
        mux_query *query = compile(mux_parse_xpath, pairs[i][0], 0, NULL);
        expect_same(query, compile(mux_parse_mx, pairs[i][1], MUX_VIEW_ALL, NULL), pairs[i][1]);
        mux_query_free(query);
    }
}
