/* What a guide leaves out, and where it lets a document be cut, must not change the naive answer.
 */
#include <criterion/criterion.h>

#include "ir/wata/guide.h"
#include "tests/support/cases.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

static uint32_t child_state(const mux_guide *guide, uint32_t state, const char *name) {
    return mux_guide_next(guide, state, mux_guide_class(guide, mux_str_of(name)));
}

Test(guide, everyday_queries) {
    static const char *const needs[] = {"nothing", "passage", "node"};
    case_table table = cases_read("tests/guide/paths.tsv", 5);
    FOR_EACH_CASE (row, table) {
        mux_logic *logic = mux_logic_new();
        mux_selection selection;
        mux_guide guide;
        cr_assert(mux_parse_xpath(logic, mux_str_of(row->fields[0]), NULL, &selection, NULL) &&
                      (*row->fields[1] == '-' ||
                       mux_parse_field(mux_str_of(row->fields[1]), NULL, &selection, NULL)) &&
                      mux_find_guide(&selection, &guide, NULL) && guide.state_count,
                  "line %u", row->line);
        char *path = strdup(row->fields[2]), *rest = path;
        uint32_t state =
            strcmp(strsep(&rest, " "), "xml") ? MUX_GUIDE_TOP_VALUE : MUX_GUIDE_DOCUMENT;
        while (rest)
            state = child_state(&guide, state, strsep(&rest, " "));
        cr_expect_str_eq(needs[guide.states[state].need], row->fields[3], "line %u", row->line);
        cr_expect_str_eq(guide.states[state].is_closed ? "closed" : "open", row->fields[4],
                         "line %u", row->line);
        free(path);
        mux_logic_free(logic);
    }
    cases_free(&table);
}

/* One piece of a document, pruned. */
typedef struct piece {
    const mux_guide *guide;
    rng *random;
    test_tree *tree;
    MUX_ARRAY(const test_node *) originals; /* of its nodes, in document order */
    MUX_ARRAY(bool) is_in_record;
    bool *is_left_to_others; /* of each original: it is in a record of another piece */
} piece;

static bool has_needed_node(const mux_guide *guide, const test_node *node, uint32_t state) {
    bool found = guide->states[state].need == MUX_NEED_NODE;
    for (const test_node *child = node->first_child; child && guide->states[state].need;
         child = child->right)
        found |= has_needed_node(guide, child, child_state(guide, state, child->name));
    return found;
}

static void leave_to_others(piece *p, const test_node *node) {
    p->is_left_to_others[node->index] = true;
    for (const test_node *child = node->first_child; child; child = child->right)
        leave_to_others(p, child);
}

/* A node that is left out leaves its text behind, as it does in the source. */
static void copy_needed(piece *p, test_node *parent, const test_node *node, uint32_t state,
                        bool is_in_record) {
    bool starts_record = !is_in_record && p->guide->states[state].is_closed;
    bool is_elsewhere = starts_record && parent && rng_chance(p->random, 50);
    if (is_elsewhere)
        leave_to_others(p, node);
    if (parent && (is_elsewhere || !has_needed_node(p->guide, node, state))) {
        const char **before = parent->last_child ? &parent->last_child->tail : &parent->text;
        char *value = tree_string_value(node);
        mux_buffer joined = {0};
        mux_buffer_printf(&joined, "%s%s%s", *before ? *before : "", value,
                          node->tail ? node->tail : "");
        *before = is_in_record ? mux_arena_str(&p->tree->arena, mux_buffer_str(&joined)).data : "";
        mux_buffer_free(&joined);
        free(value);
        return;
    }
    test_node *twin = tree_add(p->tree, parent, node->name);
    twin->attributes = node->attributes;
    twin->tail = is_in_record ? node->tail : "";
    is_in_record |= starts_record;
    twin->text = is_in_record ? node->text : "";
    if (!MUX_PUSH(p->originals, node) || !MUX_PUSH(p->is_in_record, is_in_record))
        cr_assert_fail();
    for (const test_node *child = node->first_child; child; child = child->right)
        copy_needed(p, twin, child, child_state(p->guide, state, child->name), is_in_record);
}

/* Returns how many nodes the piece does without, or -1 if its answer is wrong. */
static int compare_piece(const naive_query *query, const mux_guide *guide, const test_tree *tree,
                         rng *random) {
    const test_node *root = tree->nodes.items[0];
    piece p = {guide, random, tree_new(),
               .is_left_to_others = calloc(tree->nodes.count, sizeof(bool))};
    copy_needed(&p, NULL, root, child_state(guide, MUX_GUIDE_DOCUMENT, root->name),
                guide->states[MUX_GUIDE_DOCUMENT].is_closed);
    tree_finish(p.tree);
    bool *whole = naive_select(query, tree), *part = naive_select(query, p.tree), agree = true;
    for (size_t i = 0; i < p.originals.count; i++)
        whole[p.originals.items[i]->index] ^= part[i] && p.is_in_record.items[i];
    for (size_t i = 0; i < tree->nodes.count; i++)
        agree &= !whole[i] || p.is_left_to_others[i];
    int spared = (int)(tree->nodes.count - p.originals.count);
    free(whole);
    free(part);
    free(p.originals.items);
    free(p.is_in_record.items);
    free(p.is_left_to_others);
    tree_free(p.tree);
    return agree ? spared : -1;
}

/* Most random queries look everywhere, so these tie them to a path. */
static const char *const anchors[] = {"true",
                                      "a",
                                      "b & <parent>a",
                                      "<parent>(c & [parent]false)",
                                      "a & <parent><parent>[parent]false",
                                      "<parent>(b & <parent>[parent]false)"};

Test(guide, pieces_give_the_whole_answer) {
    const char *seed = getenv("MUX_SEED");
    rng random = {seed ? strtoull(seed, NULL, 10) : 1};
    unsigned smaller = 0;
    for (unsigned round = 0; round < 3000; round++) {
        char *inner = random_query(
            &random, (query_style){1 + round % 4, round % 7 ? 0 : 2, 3, true, true, true});
        mux_buffer text = {0};
        mux_buffer_printf(&text, round % 7 ? "(%s) & (%s)" : "%s", inner,
                          anchors[rng_below(&random, MUX_COUNT_OF(anchors))]);
        mux_logic *logic = mux_logic_new();
        mux_selection selection;
        mux_guide guide;
        if (!mux_parse_mx(logic, mux_str_of(mux_buffer_terminate(&text)), NULL, &selection, NULL) ||
            !mux_find_guide(&selection, &guide, NULL))
            cr_assert_fail("refused %s", text.data);
        naive_query *query = naive_parse(text.data, NULL);
        for (int trees = guide.state_count ? 4 : 0; trees--;) {
            test_tree *tree = random_tree_of(&random, TREE_BUSHY, 24, 3);
            int spared = compare_piece(query, &guide, tree, &random);
            if (spared < 0)
                cr_assert_fail("the guide is wrong for %s\non %s", text.data, tree_xml(tree));
            smaller += spared > 0;
            tree_free(tree);
        }
        naive_free(query);
        mux_logic_free(logic);
        mux_buffer_free(&text);
        free(inner);
    }
    cr_expect_geq(smaller, 4000, "only %u pieces were smaller than their documents", smaller);
}
