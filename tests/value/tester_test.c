#include <criterion/criterion.h>
#include <libxml/xpathInternals.h>

#include "frontend/frontend.h"
#include "runtime/value/tester.h"
#include "runtime/value/text.h"
#include "runtime/xml/xml.h"
#include "tests/support/cases.h"
#include "tests/value/expressions.h"

static const mux_parameter given[] = {{{"k", 1}, {"2", 1}}};
static const mux_parameters parameters = {given, MUX_COUNT_OF(given)};

static const mux_tree *load(mux_storage *storage, mux_str xml) {
    mux_error error;
    cr_assert(mux_xml_load(xml, &(mux_load_options){.view = MUX_VIEW_BASE}, storage, &error), "%s",
              error.message);
    return &storage->tree;
}

static mux_tester *tester_for(const expression *test) {
    mux_tester *tester =
        mux_tester_new(&(mux_value_test){test->terms.items, test->terms.count}, NULL);
    cr_assert(tester, "%s", test->xpath.data);
    return tester;
}

/* Whether each node passes, when all are candidates together. The caller frees it. */
static bool *filter_all(const mux_tester *tester, const mux_tree *tree,
                        mux_value_scratch **scratch) {
    size_t count = tree->node_count;
    mux_node *nodes = calloc(count, sizeof *nodes);
    bool *passes = calloc(count, sizeof *passes);
    for (size_t i = 0; i < count; i++)
        nodes[i] = i;
    cr_assert(mux_tester_filter(tester, tree, parameters, scratch, nodes, &count, NULL));
    for (size_t i = 0; i < count; i++)
        passes[nodes[i]] = true;
    free(nodes);
    return passes;
}

static void compare_with_libxml2(const expression *test, xmlXPathContext *context,
                                 const xmlNodeSet *nodes, const bool *passes) {
    xmlXPathCompExpr *compiled = xmlXPathCompile(BAD_CAST test->xpath.data);
    cr_assert(compiled, "%s", test->xpath.data);
    for (int i = 0; i < nodes->nodeNr; i++) {
        context->node = nodes->nodeTab[i];
        xmlXPathObject *value = xmlXPathCompiledEval(compiled, context);
        if (!value || xmlXPathCastToBoolean(value) != passes[i])
            cr_assert_fail("%s at node %d", test->xpath.data, i);
        xmlXPathFreeObject(value);
    }
    xmlXPathFreeCompExpr(compiled);
}

Test(tester, agrees_with_libxml2) {
    static const char *const words[] = {"x",        "y", " ", "1", "é", "&amp;", "<![CDATA[xy]]>",
                                        "<!--x-->", "\n"};
    rng random = {1};
    mux_storage storage = {0};
    mux_value_scratch *scratch = NULL;
    for (int round = 0; round < 40; round++) {
        mux_buffer xml = random_nest(&random, words, MUX_COUNT_OF(words), 12);
        const mux_tree *tree = load(&storage, mux_buffer_str(&xml));
        xmlDoc *document = xmlReadMemory(xml.data, (int)xml.size, NULL, NULL, 0);
        xmlXPathContext *context = xmlXPathNewContext(document);
        xmlXPathRegisterVariable(context, BAD_CAST "k", xmlXPathNewCString("2"));
        xmlXPathObject *all = xmlXPathEval(BAD_CAST "/ | //*", context);
        for (int i = 0; i < 300; i++) {
            expression test = random_expression(&random, true);
            mux_tester *tester = tester_for(&test);
            bool *passes = filter_all(tester, tree, &scratch);
            compare_with_libxml2(&test, context, all->nodesetval, passes);
            free(passes);
            mux_tester_free(tester);
            expression_free(&test);
        }
        xmlXPathFreeObject(all);
        xmlXPathFreeContext(context);
        xmlFreeDoc(document);
        mux_buffer_free(&xml);
    }
    mux_value_scratch_free(scratch);
    mux_storage_free(&storage);
}

/* A tester that is started anew for each node shares nothing between them. */
static void compare_with_lone_nodes(const expression *test, const mux_tree *tree, rng *random) {
    mux_tester *tester = tester_for(test);
    mux_value_scratch *shared = NULL, *lone = NULL;
    bool *passes = filter_all(tester, tree, &shared), in_order = rng_chance(random, 50);
    cr_assert(mux_tester_start(tester, tree, parameters, &shared, NULL));
    for (uint32_t i = 0; i < tree->node_count; i++) {
        uint32_t node = in_order ? i : rng_below(random, tree->node_count);
        size_t count = 1;
        mux_str expected, found;
        if (!mux_tester_filter(tester, tree, parameters, &lone, &(mux_node){node}, &count, NULL) ||
            !mux_tester_start(tester, tree, parameters, &lone, NULL) ||
            !mux_tester_string(lone, node, &expected, NULL) ||
            !mux_tester_string(shared, node, &found, NULL) || passes[node] != count ||
            !mux_str_equal(found, expected))
            cr_assert_fail("%s at node %u", test->xpath.data, node);
    }
    free(passes);
    mux_value_scratch_free(shared);
    mux_value_scratch_free(lone);
    mux_tester_free(tester);
}

Test(tester, nested_values_share_work_without_changing) {
    static const char *const words[] = {"xxxxxxxxxxxxxy",
                                        "      \t        ",
                                        "000000000000000",
                                        "111111111111",
                                        "ÉéÉéÉéßİ",
                                        "ΑΣ",
                                        "X y",
                                        ".",
                                        "&#233;x1",
                                        "<![CDATA[ 2.5]]>"};
    rng random = {2};
    mux_storage storage = {0};
    for (int round = 0; round < 50; round++) {
        bool numeric = round % 5 == 0;
        mux_buffer xml =
            random_nest(&random, words + numeric, numeric ? 3 : MUX_COUNT_OF(words), 50);
        const mux_tree *tree = load(&storage, mux_buffer_str(&xml));
        for (int i = 0; i < 40; i++) {
            expression test = random_expression(&random, false);
            compare_with_lone_nodes(&test, tree, &random);
            expression_free(&test);
        }
        mux_buffer_free(&xml);
    }
    mux_storage_free(&storage);
}

/* The expression's string at the document element, or its error's message. */
static void describe(const char *xpath, const mux_tree *tree, mux_buffer *out) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection = mux_select(logic, MUX_TRUE, MUX_VIEW_BASE);
    mux_value_scratch *scratch = NULL;
    mux_error error;
    mux_str value;
    mux_buffer_printf(out, "v=%s", xpath);
    cr_assert(mux_parse_field(mux_buffer_str(out), &(mux_parse_options){0}, &selection, &error),
              "%s: %s", xpath, error.message);
    mux_tester *tester = mux_tester_new(&selection.outline.fields->paths->value, &error);
    if (!tester || !mux_tester_start(tester, tree, parameters, &scratch, &error) ||
        !mux_tester_string(scratch, 1, &value, &error))
        value = mux_str_of(error.message);
    out->size = 0;
    mux_buffer_printf(out, "[%.*s]", (int)value.size, value.data);
    mux_value_scratch_free(scratch);
    mux_tester_free(tester);
    mux_logic_free(logic);
}

Test(tester, cases) {
    mux_storage storage = {0};
    const mux_tree *tree = load(
        &storage, mux_str_of("<p:r xmlns:p='urn:p' n='10' e='1e3' word='Straße' greek='ΟΔΟΣ' "
                             "lines='a&#10;b' digits='12345' open='(' flags='g' dot='a.b' "
                             "run='aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!b'"
                             "> a😀<x>é  b</x> </p:r>"));
    case_table table = cases_read("tests/cases/values.tsv", 2);
    FOR_EACH_CASE (row, table) {
        mux_buffer found = {0};
        describe(row->fields[0], tree, &found);
        cr_expect_str_eq(mux_buffer_terminate(&found), row->fields[1], "%s gave %s", row->fields[0],
                         found.data);
        mux_buffer_free(&found);
    }
    cases_free(&table);
    mux_storage_free(&storage);
}

Test(tester, refuses_malformed_terms) {
    static const mux_term terms[] = {
        {MUX_TERM_TRUE}, {MUX_TERM_TRUE}, {MUX_TERM_COUNT, 1}, {MUX_TERM_AND, 2}};
    static const size_t ranges[][2] = {{0, 0}, {0, 2}, {1, 2}, {3, 1}};
    for (size_t i = 0; i < MUX_COUNT_OF(ranges); i++)
        cr_expect_null(mux_tester_new(&(mux_value_test){terms + ranges[i][0], ranges[i][1]}, NULL));
}

static void compare_with_machine(const mux_value_test *test, const mux_tree *tree) {
    mux_tester *tester = mux_tester_new(test, NULL);
    mux_value_scratch *scratch = NULL;
    bool *passes = filter_all(tester, tree, &scratch);
    mux_tester_start(tester, tree, parameters, &scratch, NULL);
    for (uint32_t node = 0; node < tree->node_count; node++) {
        mux_str truth;
        if (!mux_tester_string(scratch, node, &truth, NULL) ||
            mux_str_is(truth, "true") != passes[node])
            cr_assert_fail("'%.*s' at node %u of %.*s", MUX_STR_ARG(test->terms[1].text), node,
                           MUX_STR_ARG(tree->text));
    }
    free(passes);
    mux_value_scratch_free(scratch);
    mux_tester_free(tester);
}

/* The direct loops look at the source first, where a text may be spelt in many ways. */
Test(tester, text_is_found_however_it_is_spelt) {
    static const char *const words[] = {"x",
                                        "y",
                                        "xy",
                                        "&#120;",
                                        "&amp;",
                                        "&lt;",
                                        "]",
                                        "<![CDATA[x]]]>",
                                        "<![CDATA[&y<]]>",
                                        "<!--xy-->",
                                        "<?xy?>",
                                        "\r\n",
                                        "\r",
                                        "é",
                                        "&#xE9;"};
    static const mux_term_op ops[] = {MUX_TERM_CONTAINS, MUX_TERM_CONTAINS, MUX_TERM_STARTS_WITH,
                                      MUX_TERM_EQUAL, MUX_TERM_NOT_EQUAL};
    rng random = {3};
    mux_storage storage = {0};
    mux_buffer whole = {0};
    for (int round = 0; round < 400; round++) {
        mux_buffer xml = random_nest(&random, words, MUX_COUNT_OF(words), 15);
        const mux_tree *tree = load(&storage, mux_buffer_str(&xml));
        mux_str text = tree->syntax->string_value(tree, 0, &whole);
        for (size_t at = 0; at < text.size; at = mux_text_align(text, at + 1)) {
            mux_str needle =
                mux_text_part(text, at, mux_text_align(text, at + rng_below(&random, 5)));
            mux_term terms[] = {
                {MUX_TERM_SELF}, {MUX_TERM_STRING, .text = needle}, {RNG_PICK(&random, ops), 2}};
            compare_with_machine(&(mux_value_test){terms, MUX_COUNT_OF(terms)}, tree);
        }
        mux_buffer_free(&xml);
    }
    mux_buffer_free(&whole);
    mux_storage_free(&storage);
}
