#include <string.h>

#include "tests/api/helpers.h"

static const char xml[] = "<r xmlns:m='urn:m'>\r\n"
                          "<a id='1' m:k='x &amp; y'>one<!--c--></a>\r\n"
                          "<m:b>t&lt;<a id='2'/>wo</m:b><?p d?></r>";

Test(node, xml_nodes_of_every_kind) {
    static const struct {
        const char *xpath;
        mux_kind kind;
        int line, index;
        const char *name, *uri, *text, *path, *source;
    } cases[] = {
        {"//m:b", MUX_ELEMENT, 3, 2, "m:b", "urn:m", "t<wo", "/r[1]/m:b[1]", NULL},
        {"//a[@id = 2]", MUX_ELEMENT, 3, 3, "a", "", "", "/r[1]/m:b[1]/a[1]", NULL},
        {"//@m:k", MUX_ATTRIBUTE, 2, -1, "m:k", "urn:m", "x & y", "/r[1]/a[1]/@m:k", "x & y"},
        {"//m:b/text()[2]", MUX_TEXT, 3, -1, "", "", "wo", "/r[1]/m:b[1]/text()[2]", "wo"},
        {"//comment()", MUX_COMMENT, 2, -1, "", "", "c", "/r[1]/a[1]/comment()[1]", NULL},
        {"//processing-instruction()", MUX_INSTRUCTION, 3, -1, "p", "", "d",
         "/r[1]/processing-instruction('p')[1]", NULL},
        {"/", MUX_DOCUMENT, 1, -1, "", "", "\none\nt<wo", "/", NULL},
    };
    mux_doc *doc = parse_doc(xml);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        mux_node node = only_match(doc, cases[i].xpath);
        cr_expect_eq(mux_node_kind(doc, node), cases[i].kind, "%s", cases[i].xpath);
        cr_expect_eq(mux_node_line(doc, node), cases[i].line, "%s", cases[i].xpath);
        cr_expect_eq(mux_node_index(doc, node), cases[i].index, "%s", cases[i].xpath);
        cr_expect_str_eq(mux_node_name(doc, node, NULL), cases[i].name);
        cr_expect_str_eq(mux_node_namespace(doc, node), cases[i].uri);
        cr_expect_null(mux_node_data(doc, node));
        expect_string(mux_node_text(doc, node, NULL, NULL), cases[i].text);
        expect_string(mux_node_path(doc, node, NULL, NULL), cases[i].path);
        if (cases[i].source)
            expect_string(mux_node_source(doc, node, NULL, NULL), cases[i].source);
    }
    mux_doc_free(doc);
}

Test(node, source_stands_alone_in_any_order) {
    mux_doc *doc = parse_doc("<r><a xmlns:p='1'><p:x/></a><a xmlns:p='2'><p:x/></a></r>");
    mux_result *result = select_xpath(doc, "//p:x");
    for (size_t i = 0; i < 4; i++)
        expect_string(mux_node_source(doc, mux_result_nodes(result)[i % 2], NULL, NULL),
                      i % 2 ? "<p:x xmlns:p=\"2\"/>" : "<p:x xmlns:p=\"1\"/>");
    mux_result_free(result);
    mux_doc_free(doc);
}

Test(node, attributes) {
    mux_doc *doc = parse_doc(xml);
    mux_node a = only_match(doc, "/r/a"), r = mux_node_parent(doc, a);
    expect_string(mux_node_attribute(doc, a, "m:k", NULL), "x & y");
    mux_error error;
    cr_expect_null(mux_node_attribute(doc, a, "k", &error));
    cr_expect_eq(error.code, MUX_ERROR_NOT_FOUND);

    char **all = mux_node_attributes(doc, a, NULL), **none = mux_node_attributes(doc, r, NULL);
    const char *expected[] = {"id", "1", "m:k", "x & y"};
    for (size_t i = 0; i < 4; i++)
        cr_expect_str_eq(all[i], expected[i]);
    cr_expect_null(all[4]);
    cr_expect_null(none[0]);
    mux_free(all);
    mux_free(none);
    mux_doc_free(doc);
}

Test(node, has_one_number_in_every_view) {
    mux_doc *doc = parse_doc(xml);
    mux_node id = only_match(doc, "//a[text()]/@id"), text = only_match(doc, "//@id/../text()");
    mux_node a = mux_node_parent(doc, id);
    cr_expect_eq(mux_node_parent(doc, text), a);
    cr_expect_eq(only_match(doc, "/r/a"), a);
    cr_expect_eq(only_match(doc, "//comment()/.."), a);
    cr_expect_eq(only_match(doc, "/r/a/@id"), id);
    cr_expect_eq(only_match(doc, "/r/a/text()"), text);
    cr_expect_eq(mux_node_parent(doc, only_match(doc, "/")), MUX_NO_NODE);
    mux_doc_free(doc);
}

Test(node, json_lines) {
    mux_doc *doc = parse_doc("{\"a\": [1, \"x\\u0000y\"]}\n\n{\"b\\u0000/\": {\"a\": [2.50]}}\n");
    mux_result *result = select_xpath(doc, "//a/*");
    const mux_node *nodes = mux_result_nodes(result);
    cr_assert_eq(mux_result_count(result), 3);
    size_t size;
    char *path = mux_node_path(doc, nodes[2], &size, NULL);
    cr_expect(size == 9 && memcmp(path, "/b\0~1/a/0", 10) == 0);
    mux_free(path);
    expect_string(mux_node_path(doc, nodes[1], NULL, NULL), "/a/1");
    expect_string(mux_node_text(doc, nodes[1], &size, NULL), "x");
    cr_expect_eq(size, 3);
    expect_string(mux_node_source(doc, nodes[2], NULL, NULL), "2.50");
    expect_string(mux_node_attribute(doc, nodes[2], "type", NULL), "number");
    cr_expect_eq(mux_node_line(doc, nodes[2]), 3);
    cr_expect_eq(mux_node_line(doc, nodes[0]), 1);
    cr_expect_eq(mux_node_index(doc, nodes[2]), 3);
    mux_node member = mux_node_parent(doc, mux_node_parent(doc, nodes[2]));
    cr_expect(memcmp(mux_node_name(doc, member, &size), "b\0/", 4) == 0 && size == 3);
    mux_result_free(result);
    mux_doc_free(doc);
}

Test(node, of_another_document_is_refused) {
    mux_doc *doc = parse_doc("<a/>");
    static const mux_node strangers[] = {2, UINT64_C(1) << 32, UINT64_C(3) << 32, MUX_NO_NODE};
    for (size_t i = 0; i < sizeof strangers / sizeof *strangers; i++) {
        mux_node node = strangers[i];
        mux_error error;
        cr_expect(!mux_node_kind(doc, node) && !mux_node_line(doc, node));
        cr_expect(!mux_node_name(doc, node, NULL) && !mux_node_namespace(doc, node));
        cr_expect(mux_node_parent(doc, node) == MUX_NO_NODE && mux_node_index(doc, node) == -1);
        cr_expect(!mux_node_text(doc, node, NULL, NULL) && !mux_node_source(doc, node, NULL, NULL));
        cr_expect(!mux_node_attribute(doc, node, "a", NULL) &&
                  !mux_node_attributes(doc, node, NULL));
        cr_expect(!mux_node_path(doc, node, NULL, &error) && error.code == MUX_ERROR_ARGUMENT);
    }
    mux_doc_free(doc);
}
