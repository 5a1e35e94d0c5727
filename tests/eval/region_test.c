/* Rooted paths with predicates on trees of several blocks, against libxml2's XPath. */
#include <criterion/criterion.h>
#include <libxml/parser.h>
#include <libxml/xpath.h>

#include "runtime/support/buffer.h"
#include "tests/eval/backends.h"
#include "tests/support/generate.h"

/* A narrow context with predicates, which is where steps are confined to regions. */
static char *rooted_query(rng *random) {
    static const char *const steps[] = {"a", "b", "c", "*", "a[1]", "*[last()]", "*[70]", "b[2]"};
    static const char *const moves[] = {
        "", "", ".//", "../", "following-sibling::", "preceding-sibling::", "ancestor::"};
    static const char *const ends[] = {
        "", "/a", "//b", "[@p]", "/following-sibling::*[1]", "[not(*)]", "/../c"};
    mux_buffer text = {0};
    mux_buffer_puts(&text, "/*");
    for (unsigned count = 1 + rng_below(random, 3); count--;) {
        mux_buffer_printf(&text, "/%s", RNG_PICK(random, steps));
        const char *move = RNG_PICK(random, moves), *end = RNG_PICK(random, ends);
        if (rng_chance(random, 60))
            mux_buffer_printf(&text, rng_chance(random, 30) ? "[not(%s%c%s)]" : "[%s%c%s]", move,
                              "abc*"[rng_below(random, 4)], end);
    }
    return (char *)mux_buffer_terminate(&text);
}

static char *libxml2_indexes(xmlDoc *document, const char *text) {
    xmlXPathContext *context = xmlXPathNewContext(document);
    xmlXPathObject *found = xmlXPathEval(BAD_CAST text, context);
    cr_assert(found, "%s", text);
    mux_buffer indexes = {0};
    for (int i = 0; i < xmlXPathNodeSetGetLength(found->nodesetval); i++)
        mux_buffer_printf(&indexes, i ? " %ld" : "%ld",
                          -1 - (long)found->nodesetval->nodeTab[i]->content);
    mux_buffer_puts(&indexes, indexes.size ? "" : "-");
    xmlXPathFreeObject(found);
    xmlXPathFreeContext(context);
    return (char *)mux_buffer_terminate(&indexes);
}

/* A few nodes at the top with a hundred children each, as in most large files. */
static test_tree *top_heavy_tree(rng *random) {
    static const char *const names[] = {"a", "b", "c"};
    test_tree *tree = tree_new();
    MUX_ARRAY(test_node *) nodes = {0};
    cr_assert(MUX_RESERVE(nodes, 16000));
    nodes.items[nodes.count++] = tree_add(tree, NULL, "a");
    for (size_t parent = 0; parent < nodes.count && nodes.count < 15000; parent++) {
        unsigned children = parent == 0 ? 50 : rng_below(random, parent <= 50 ? 220 : 3);
        while (children--) {
            test_node *child = tree_add(tree, nodes.items[parent], RNG_PICK(random, names));
            if (rng_chance(random, 30))
                tree_add_attribute(tree, child, "p", "1");
            nodes.items[nodes.count++] = child;
        }
    }
    free(nodes.items);
    tree_finish(tree);
    return tree;
}

Test(regions, leave_answers_as_they_are) {
    const char *other_seed = getenv("MUX_SEED");
    rng random = {other_seed ? strtoull(other_seed, NULL, 10) : 8};
    test_tree *tree = top_heavy_tree(&random);
    char *xml = tree_xml(tree);
    mux_doc *doc = parse_document(xml);
    xmlDoc *peer = xmlReadMemory(xml, (int)strlen(xml), NULL, NULL, 0);
    xmlXPathOrderDocElems(peer); /* leaves -1 - index in each element's `content` */
    int telling = 0;
    for (int round = 0; round < 120; round++) {
        char *text = rooted_query(&random), *expected = libxml2_indexes(peer, text);
        mux_query *query = mux_compile_xpath(text, NULL, NULL);
        cr_assert(query, "%s", text);
        char *found = selected_indexes(query, doc);
        cr_assert(strcmp(found, expected) == 0, "%s", text);
        telling += *found != '-';
        mux_query_free(query);
        free(found);
        free(expected);
        free(text);
    }
    cr_expect_gt(telling, 50);
    xmlFreeDoc(peer);
    mux_doc_free(doc);
    free(xml);
    tree_free(tree);
}
