/* Context nodes, navigation, scratch, bounds and the other query languages. */
#include <libxml/parser.h>
#include <libxml/xpathInternals.h>

#include "runtime/support/buffer.h"
#include "tests/api/helpers.h"
#include "tests/support/random.h"

static void write_random_element(rng *random, int depth, mux_buffer *out) {
    char name = (char)('a' + rng_below(random, 3));
    mux_buffer_printf(out, rng_chance(random, 50) ? "<%c k='%u'>" : "<%c>", name,
                      rng_below(random, 3));
    for (unsigned left = depth ? 1 + rng_below(random, 4) : 0; left--;) {
        if (rng_chance(random, 30))
            mux_buffer_puts(out, "t");
        write_random_element(random, rng_chance(random, 20) ? 0 : depth - 1, out);
    }
    mux_buffer_printf(out, "</%c>", name);
}

static mux_query *compile_relative(const char *xpath, unsigned kinds) {
    mux_options *options = mux_options_new(NULL);
    mux_options_set_context_kinds(options, kinds);
    mux_error error;
    mux_query *query = mux_compile_xpath(xpath, options, &error);
    cr_assert(query, "%s: %s", xpath, error.message);
    mux_options_free(options);
    return query;
}

static xmlNode *node_at(const mux_doc *doc, mux_node node, xmlXPathContext *oracle) {
    char *path = mux_node_path(doc, node, NULL, NULL);
    xmlXPathObject *found = xmlXPathEval((const xmlChar *)path, oracle);
    xmlNode *same = found->nodesetval->nodeTab[0];
    xmlXPathFreeObject(found);
    mux_free(path);
    return same;
}

Test(context, agrees_with_libxml2_from_every_node) {
    static const char *const xpaths[] = {".",
                                         "..",
                                         "a",
                                         "b/c",
                                         ".//a[@k = 1]",
                                         "ancestor::*[2]",
                                         "@k",
                                         "text()",
                                         "following-sibling::*[1]",
                                         "preceding-sibling::node()",
                                         "../a | /*/b",
                                         "//c[not(*)]",
                                         "self::*[@k > 0]/*"};
    rng random = {7};
    mux_buffer xml = {0};
    write_random_element(&random, 5, &xml);
    mux_doc *doc = parse_doc(mux_buffer_terminate(&xml));
    xmlDoc *dom = xmlReadMemory(xml.data, (int)xml.size, NULL, NULL, 0);
    xmlXPathContext *oracle = xmlXPathNewContext(dom);
    mux_result *all = select_xpath(doc, "/ | //node() | //@*");
    cr_assert_gt(mux_result_count(all), 100);
    for (size_t x = 0; x < MUX_COUNT_OF(xpaths); x++) {
        mux_query *query = compile_relative(xpaths[x], MUX_ELEMENT | MUX_ATTRIBUTE | MUX_TEXT);
        for (size_t i = 0; i < mux_result_count(all); i++) {
            mux_node context = mux_result_nodes(all)[i];
            mux_result *found = mux_eval_at(query, doc, context, NULL, NULL);
            xmlXPathObject *expected =
                xmlXPathNodeEval(node_at(doc, context, oracle), (const xmlChar *)xpaths[x], oracle);
            bool same = found && (int)mux_result_count(found) ==
                                     xmlXPathNodeSetGetLength(expected->nodesetval);
            for (size_t m = 0; same && m < mux_result_count(found); m++)
                same = xmlXPathNodeSetContains(expected->nodesetval,
                                               node_at(doc, mux_result_nodes(found)[m], oracle));
            if (!same)
                cr_assert_fail("%s from node %zu", xpaths[x], i);
            xmlXPathFreeObject(expected);
            mux_result_free(found);
        }
        mux_query_free(query);
    }
    mux_result_free(all);
    xmlXPathFreeContext(oracle);
    xmlFreeDoc(dom);
    mux_doc_free(doc);
    mux_buffer_free(&xml);
}

Test(context, is_the_top_by_default_and_refused_where_it_would_be_ignored) {
    mux_doc *doc = parse_doc("<a k='1'><a/></a>");
    mux_query *relative = compile_relative("a", MUX_ELEMENT),
              *plain = mux_compile_xpath("a", NULL, NULL);
    mux_result *top = mux_eval(relative, doc, NULL);
    cr_expect(mux_result_count(top) == 1 && mux_result_nodes(top)[0] == mux_doc_root(doc));
    mux_error error;
    cr_expect(!mux_eval_at(plain, doc, mux_doc_root(doc), NULL, &error) &&
              error.code == MUX_ERROR_ARGUMENT);
    cr_expect(!mux_eval_at(relative, doc, only_match(doc, "//@k"), NULL, NULL));
    cr_expect(!mux_eval_at(relative, doc, 99, NULL, NULL));
    mux_result_free(top);
    mux_query_free(relative);
    mux_query_free(plain);
    mux_doc_free(doc);
}

/* Visits the children forwards and checks each link backwards. */
static void outline(const mux_doc *doc, mux_node node, mux_buffer *out) {
    for (mux_node previous = MUX_NO_NODE; node != MUX_NO_NODE;
         previous = node, node = mux_node_next_sibling(doc, node)) {
        cr_expect_eq(mux_node_previous_sibling(doc, node), previous);
        mux_buffer_printf(out, "%s%d(", mux_node_name(doc, node, NULL),
                          (int)mux_node_index(doc, node));
        outline(doc, mux_node_first_child(doc, node), out);
        mux_buffer_put(out, ')');
    }
}

Test(scratch, walks_each_message_whatever_was_loaded_for_the_last) {
    static const char *const messages[][3] = {
        {"<r k='1'>x<a k='2'>y</a><!--c--><b><c/></b>z</r>", "r0(a1()b2(c3()))", "y"},
        {"{\"a\":\"s\",\"b\":[1]}\n{\"a\":2}\n", "0(a1()b2(3()))0(a1())", "s"},
        {"<a>w</a>", "a0()", "w"}};
    mux_query *query = mux_compile_xpath("//a/text() | //@none", NULL, NULL);
    mux_scratch *scratch = mux_scratch_new(NULL);
    for (size_t i = 0; i < 2 * MUX_COUNT_OF(messages); i++) {
        const char *const *message = messages[i % MUX_COUNT_OF(messages)];
        cr_expect(!mux_scratch_parse(scratch, "<a>", 3, NULL, NULL));
        const mux_doc *doc = mux_scratch_parse(scratch, message[0], strlen(message[0]), NULL, NULL);
        mux_buffer found = {0};
        outline(doc, mux_doc_root(doc), &found);
        cr_expect_str_eq(mux_buffer_terminate(&found), message[1]);
        mux_buffer_free(&found);
        mux_batch *batch = mux_scratch_eval(scratch, query, doc, MUX_NO_NODE, NULL, NULL);
        expect_string(mux_node_text(doc, mux_batch_nodes(batch)[0], NULL, NULL), message[2]);
        cr_expect_eq(*mux_batch_text(batch, 0, NULL, NULL), *message[2]);
    }
    mux_scratch_free(scratch);
    mux_query_free(query);
}

static bool cancel_at_zero(void *left) {
    return --*(int *)left < 0;
}

static mux_buffer many_elements(bool is_json) {
    mux_buffer text = {0};
    mux_buffer_puts(&text, is_json ? "[\n" : "<r>");
    for (int i = 0; i < 100000; i++)
        mux_buffer_puts(&text, is_json ? "{\"a\":1}," : "<a>1</a>");
    mux_buffer_puts(&text, is_json ? "0]" : "</r>");
    return text;
}

Test(bounds, end_a_load_and_an_evaluation) {
    mux_query *query = mux_compile_xpath("//a[. + 1 = 2]", NULL, NULL);
    for (int form = 0; form < 3; form++) {
        mux_buffer text = many_elements(form == 1);
        mux_options *options = mux_options_new(NULL);
        mux_options_set_libxml2_only(options, form == 2);
        mux_error error;
        int checks_left = 5;
        mux_options_set_cancel(options, cancel_at_zero, &checks_left);
        cr_expect(!mux_doc_parse_in_place(text.data, text.size, options, &error) &&
                  error.code == MUX_ERROR_STOPPED);
        mux_options_set_cancel(options, NULL, NULL);
        mux_options_set_memory_limit(options, 200000);
        cr_expect(!mux_doc_parse_in_place(text.data, text.size, options, &error) &&
                  error.code == MUX_ERROR_LIMIT);
        mux_doc *doc = mux_doc_parse_in_place(text.data, text.size, NULL, NULL);
        cr_expect(!mux_eval_with(query, doc, options, &error) && error.code == MUX_ERROR_LIMIT);
        mux_options_set_memory_limit(options, 20000000);
        mux_options_set_timeout(options, 1e-9);
        cr_expect(!mux_eval_with(query, doc, options, &error) && error.code == MUX_ERROR_STOPPED);
        mux_options_set_timeout(options, 1000);
        mux_result *result = mux_eval_with(query, doc, options, NULL);
        cr_expect_eq(mux_result_count(result), 100000);
        mux_result_free(result);
        mux_doc_free(doc);
        mux_options_free(options);
        mux_buffer_free(&text);
    }
    mux_query_free(query);
}

static size_t count_with(mux_query *query, const char *path) {
    cr_assert(query);
    mux_doc *doc = mux_doc_open(path, NULL, NULL);
    mux_result *result = mux_eval(query, doc, NULL);
    cr_assert(result);
    size_t count = mux_result_count(result);
    mux_result_free(result);
    mux_doc_free(doc);
    mux_query_free(query);
    return count;
}

#define EXAMPLE(name) MUX_SOURCE_DIR "/docs/examples/" name

Test(languages, all_compile) {
    size_t true_gates =
        count_with(mux_compile_file(MUX_LANGUAGE_AUTO, EXAMPLE("circuit.mx"), NULL, NULL),
                   EXAMPLE("circuit.xml"));
    cr_expect_gt(true_gates, 0);
    cr_expect_eq(count_with(mux_compile_file(MUX_LANGUAGE_AUTO, EXAMPLE("circuit.mso"), NULL, NULL),
                            EXAMPLE("circuit.xml")),
                 true_gates);
    cr_expect_eq(
        count_with(mux_compile_text(MUX_LANGUAGE_WATA,
                                    "2wata 1\ninitial $q\nrejecting { $q = book }", NULL, NULL),
                   EXAMPLE("library.xml")),
        3);
    cr_expect_eq(count_with(mux_compile_file(MUX_LANGUAGE_DTD, EXAMPLE("memo.dtd"), NULL, NULL),
                            EXAMPLE("library.xml")),
                 0);
    mux_error error;
    cr_expect(!mux_compile_text(MUX_LANGUAGE_XSD, "", NULL, &error) &&
              error.code == MUX_ERROR_ARGUMENT);
}

Test(languages, a_bad_field_is_named_with_its_own_position) {
    mux_options *options = mux_options_new(NULL);
    mux_error error;
    cr_assert(mux_options_add_field(options, "price", "a/]", NULL));
    cr_expect(!mux_compile_xpath("//r", options, &error));
    cr_expect(error.column == 3 && strstr(error.message, "field price: "), "%s", error.message);
    mux_options_free(options);
}
