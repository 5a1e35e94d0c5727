/* Where mux_find_reach stays quiet, a record's own tree must give the whole document's answer. */
#include <criterion/criterion.h>

#include "ir/wata/reach.h"
#include "tests/support/cases.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"
#include "tests/xpath/compiled.h"
#include "tests/xpath/grammar.h"
#include "tests/xpath/oracle.h"

static const char *const record_names[] = {"a", "b", "c", "p:a", "q:a"};

static mux_reach reach_of(const mux_selection *selection) {
    mux_reach reach;
    mux_error error;
    if (!mux_find_reach(selection, &reach, &error))
        cr_assert_fail("%s", error.message);
    return reach;
}

static bool warns(mux_reach reach, const char *name) {
    for (size_t i = 0; i < reach.exception_count; i++)
        if (mux_str_is(reach.exceptions[i], name))
            return !reach.others_see_outside;
    return reach.others_see_outside;
}

Test(reach, everyday_queries) {
    case_table table = cases_read("tests/xpath/reach.tsv", 4);
    FOR_EACH_CASE (row, table) {
        const char *records = row->fields[1], *text = row->fields[2], *field = row->fields[3];
        compiled query = {.selection.logic = mux_logic_new()};
        mux_error error;
        mux_parser *parse = *text == '/' ? mux_parse_xpath : mux_parse_mx;
        cr_assert(parse(query.selection.logic, mux_str_of(text), NULL, &query.selection, &error) &&
                      (*field == '-' || compiled_add_field(&query, field, false, &error)),
                  "line %u: %s", row->line, error.message);
        bool warned = warns(reach_of(&query.selection), strcmp(records, "JSON") ? records : "");
        cr_expect_str_eq(warned ? "warns" : "quiet", row->fields[0], "line %u: %s", row->line,
                         text);
        compiled_free(&query);
    }
    cases_free(&table);
}

typedef struct question {
    oracle *document;
    spellings xpath, field;
    const char *records;
    unsigned compared;
} question;

static bool is_within(const xmlNode *node, const xmlNode *record) {
    while (node && node != record)
        node = node->parent;
    return node;
}

static char *answer_within(const question *q, const xmlNode *record) {
    mux_buffer answer = {0};
    xmlXPathObject *result =
        oracle_evaluate(q->document, q->xpath.libxml2, (xmlNode *)q->document->doc);
    for (int i = 0; result->nodesetval && i < result->nodesetval->nodeNr; i++) {
        xmlNode *match = result->nodesetval->nodeTab[i];
        if (!is_within(match, record))
            continue;
        mux_buffer_printf(&answer, " %p", match->_private);
        if (q->field.mux)
            oracle_write_field(q->document, q->field.libxml2, match, &answer);
    }
    xmlXPathFreeObject(result);
    return (char *)mux_buffer_terminate(&answer);
}

/* Unlinks the siblings of `node` and of its ancestors for the time of one answer. */
static char *answer_alone(const question *q, const xmlNode *record, xmlNode *node) {
    xmlNode *parent = node->parent;
    if (!parent)
        return answer_within(q, record);
    xmlNode *first = parent->children, *last = parent->last, *left = node->prev,
            *right = node->next;
    parent->children = parent->last = node;
    node->prev = node->next = NULL;
    char *answer = answer_alone(q, record, parent);
    parent->children = first;
    parent->last = last;
    node->prev = left;
    node->next = right;
    return answer;
}

static void compare_records(question *q, xmlNode *node) {
    for (; node; node = xmlNextElementSibling(node)) {
        if (!xmlStrQEqual(node->ns ? node->ns->prefix : NULL, node->name, BAD_CAST q->records)) {
            compare_records(q, xmlFirstElementChild(node));
            continue;
        }
        char *whole = answer_within(q, node), *alone = answer_alone(q, node, node);
        q->compared += *whole != 0;
        if (strcmp(whole, alone) != 0)
            cr_assert_fail("no warning for --records %s %s %s\non %s", q->records, q->xpath.mux,
                           q->field.mux ? q->field.mux : "", q->document->xml);
        free(whole);
        free(alone);
    }
}

Test(reach, quiet_xpaths_keep_their_answer) {
    rng random = seeded(4);
    unsigned compared = 0;
    for (unsigned round = rounds(3000); round--;) {
        bool strict = rng_chance(&random, 50);
        oracle document = oracle_open(random_document(&random, 16));
        question q = {&document, random_xpath(&random, strict)};
        if (!strchr(q.xpath.mux, '@') && rng_chance(&random, 50))
            q.field = random_field(&random, strict);
        compiled query;
        if (compiled_parse(&query, q.xpath.mux, strict, NULL) &&
            (!q.field.mux || compiled_add_field(&query, q.field.mux, strict, NULL)) &&
            !memcmp(&query.selection.outline.pick.places, &MUX_ANY_COUNT, sizeof(mux_counts))) {
            mux_reach reach = reach_of(&query.selection);
            for (size_t i = 0; i < MUX_COUNT_OF(record_names); i++)
                if (!warns(reach, q.records = record_names[i]))
                    compare_records(&q, xmlDocGetRootElement(document.doc));
        }
        compared += q.compared;
        compiled_free(&query);
        spellings_free(q.xpath);
        spellings_free(q.field);
        oracle_close(&document);
    }
    cr_expect_geq(compared, 1000, "only %u records had a match to compare", compared);
}

static test_node *copy_node(test_tree *copy, test_node *parent, const test_node *node) {
    test_node *twin = tree_add(copy, parent, node->name);
    twin->attributes = node->attributes;
    return twin;
}

static test_node *copy_ancestry(test_tree *copy, const test_node *node) {
    return node ? copy_node(copy, copy_ancestry(copy, node->parent), node) : NULL;
}

static void copy_content(test_tree *copy, test_node *twin, const test_node *node) {
    twin->text = node->text;
    for (const test_node *child = node->first_child; child; child = child->right) {
        copy_content(copy, copy_node(copy, twin, child), child);
        twin->last_child->tail = child->tail;
    }
}

static bool records_agree(const naive_query *query, const bool *whole, const test_node *node,
                          const char *name) {
    bool agree = true;
    if (strcmp(node->name, name) != 0) {
        for (const test_node *child = node->first_child; child; child = child->right)
            agree &= records_agree(query, whole, child, name);
        return agree;
    }
    test_tree *copy = tree_new();
    test_node *record = copy_ancestry(copy, node);
    copy_content(copy, record, node);
    tree_finish(copy);
    bool *alone = naive_select(query, copy);
    agree = !memcmp(whole + node->index, alone + record->index, copy->nodes.count - record->index);
    free(alone);
    tree_free(copy);
    return agree;
}

Test(reach, quiet_muxpaths_keep_their_answer) {
    rng random = seeded(5);
    unsigned quiet = 0;
    for (unsigned round = rounds(1500); round--;) {
        char *text = random_query(&random, (query_style){1 + round % 5, 2, 3, true, true, true});
        const char *name = record_names[round % 3];
        mux_logic *logic = mux_logic_new();
        mux_selection selection;
        if (!mux_parse_mx(logic, mux_str_of(text), NULL, &selection, NULL))
            cr_assert_fail("refused %s", text);
        naive_query *query = naive_parse(text, NULL);
        for (int trees = warns(reach_of(&selection), name) ? 0 : 4; trees--; quiet++) {
            test_tree *tree = random_tree_of(&random, TREE_BUSHY, 14, 3);
            bool *whole = naive_select(query, tree);
            if (!records_agree(query, whole, tree->nodes.items[0], name))
                cr_assert_fail("no warning for --records %s %s\non %s", name, text, tree_xml(tree));
            free(whole);
            tree_free(tree);
        }
        naive_free(query);
        mux_logic_free(logic);
        free(text);
    }
    cr_expect_geq(quiet, 1000, "only %u trees were compared", quiet);
}
