/* Selecting automata against their definition. */
#include <criterion/criterion.h>

#include "ir/automata/nsta.h"
#include "ir/print/mx.h"
#include "tests/automata/formats.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

enum {
    MOST_NODES = 9
};

typedef uint32_t state_set;

static mux_formula label_test(mux_logic *logic, const char *name) {
    return mux_name(logic, (mux_name_test){MUX_ELEMENT, MUX_NAME_WRITTEN, mux_str_of(name)});
}

static mux_nsta random_nsta(rng *random, mux_logic *logic) {
    mux_formula a = label_test(logic, "a");
    mux_formula labels[] = {MUX_TRUE, MUX_TRUE, a, mux_not(logic, a), label_test(logic, "b")};
    mux_nsta nsta = {logic, MUX_VIEW_ELEMENTS};
    uint32_t states = 1 + rng_below(random, 4);
    for (uint32_t i = 0; i < states; i++)
        cr_assert(MUX_PUSH(nsta.states, (uint8_t)(rng_below(random, 8) | (i == 0))));
    for (uint32_t i = rng_below(random, 5 * states); i--;) {
        mux_nsta_rule rule = {rng_below(random, states), RNG_PICK(random, labels)};
        rule.next[0] = rng_below(random, states);
        rule.next[1] = rng_below(random, states);
        cr_assert(MUX_PUSH(nsta.rules, rule));
    }
    return nsta;
}

static bool passes(const mux_logic *logic, mux_formula label, const test_node *node) {
    mux_formula_node test = mux_node_of(logic, label);
    if (test.op == MUX_OP_NOT)
        return !passes(logic, test.a, node);
    return label == MUX_TRUE || mux_str_is(logic->names.items[test.index].name, node->name);
}

static state_set marked(const mux_nsta *nsta, unsigned mark) {
    state_set set = 0;
    for (size_t state = 0; state < nsta->states.count; state++)
        set |= (state_set)((nsta->states.items[state] & mark) != 0) << state;
    return set;
}

/* The states from which there is a run on the subtree, with `chosen` in a selecting state. */
static state_set runs(const mux_nsta *nsta, const test_node *node, const test_node *chosen) {
    if (!node)
        return marked(nsta, MUX_NSTA_FINAL);
    state_set below = runs(nsta, node->first_child, chosen);
    state_set beside = runs(nsta, node->right, chosen), here = 0;
    for (size_t i = 0; i < nsta->rules.count; i++) {
        mux_nsta_rule rule = nsta->rules.items[i];
        if (below >> rule.next[0] & 1 && beside >> rule.next[1] & 1 &&
            passes(nsta->logic, rule.label, node))
            here |= 1U << rule.state;
    }
    return node == chosen ? here & marked(nsta, MUX_NSTA_SELECTING) : here;
}

static naive_query *as_query(const mux_nsta *nsta) {
    mux_selection selection;
    mux_buffer text = {0};
    cr_assert(mux_nsta_to_selection(nsta, &selection, NULL) &&
              mux_print_mx(&text, &selection, NULL));
    naive_query *query = naive_parse(mux_buffer_terminate(&text), NULL);
    mux_buffer_free(&text);
    return query;
}

/* Returns how many nodes were selected. */
static unsigned compare(rng *random, const mux_nsta *nsta, const mux_nsta *other) {
    naive_query *query = as_query(other);
    unsigned selected = 0;
    for (int round = 0; round < 6; round++) {
        test_tree *tree = random_tree(random, MOST_NODES, 2);
        bool *found = naive_select(query, tree);
        for (size_t i = 0; i < tree->nodes.count; i++) {
            bool expected = runs(nsta, tree->nodes.items[0], tree->nodes.items[i]) &
                            marked(nsta, MUX_NSTA_INITIAL);
            if (found[i] != expected)
                cr_assert_fail("node %zu of %s", i, tree_xml(tree));
            selected += expected;
        }
        free(found);
        tree_free(tree);
    }
    naive_free(query);
    return selected;
}

Test(nsta, fixpoints_and_reduction_select_what_its_runs_do) {
    unsigned selected = 0;
    for (unsigned seed = 0; seed < rounds(400); seed++) {
        mux_logic *logic = mux_logic_new();
        rng random = {seed}, again = {seed};
        mux_nsta nsta = random_nsta(&random, logic), reduced = random_nsta(&again, logic);
        cr_assert(mux_nsta_reduce(&reduced, NULL));
        selected += compare(&random, &nsta, &nsta) + compare(&random, &nsta, &reduced);
        mux_nsta_free(&nsta);
        mux_nsta_free(&reduced);
        mux_logic_free(logic);
    }
    cr_expect_gt(selected, 1000);
}

static void expect_all_useful(const mux_nsta *nsta, const char *query) {
    size_t count = nsta->states.count;
    bool *productive = calloc(count + 1, 2), *reached = productive + count;
    for (size_t state = 0; state < count; state++) {
        productive[state] = nsta->states.items[state] & MUX_NSTA_FINAL;
        reached[state] = nsta->states.items[state] & MUX_NSTA_INITIAL;
    }
    for (size_t round = 0; round < count; round++) {
        for (size_t i = 0; i < nsta->rules.count; i++) {
            mux_nsta_rule rule = nsta->rules.items[i];
            productive[rule.state] |= productive[rule.next[0]] && productive[rule.next[1]];
            reached[rule.next[0]] |= reached[rule.state];
            reached[rule.next[1]] |= reached[rule.state];
        }
    }
    cr_expect_null(memchr(productive, false, 2 * count), "%s", query);
    free(productive);
}

Test(nsta, has_only_reachable_and_useful_states) {
    for (unsigned seed = 0; seed < rounds(60); seed++) {
        rng random = {seed};
        char *query = random_query(&random, (query_style){3, 1, 2, .attributes = true});
        mux_logic *logic = mux_logic_new();
        mux_selection selection;
        mux_nsta nsta;
        cr_assert(mux_parse_mx(logic, mux_str_of(query), NULL, &selection, NULL));
        cr_assert(mux_nsta_of(&selection, MUX_DEFAULT_STATES, &nsta, NULL), "%s", query);
        expect_all_useful(&nsta, query);
        mux_nsta_free(&nsta);
        mux_logic_free(logic);
        free(query);
    }
}

static size_t rule_count(const char *query) {
    char *text = convert(query, MX, NSTA);
    size_t count = occurrences(text, "->");
    free(text);
    return count;
}

Test(nsta, of_a_query_that_selects_nothing_is_empty) {
    cr_expect_eq(rule_count("a & b"), 0); /* an element has one name */
    cr_expect_eq(rule_count("$X : { lfp { $X = <child><parent>$X } }"), 0);
    cr_expect_eq(rule_count("<fchild><left>true"), 0);
    cr_expect_gt(rule_count("$X : { gfp { $X = <child><parent>$X } }"), 0);
}

Test(nsta, guesses_where_a_deterministic_automaton_would_remember) {
    cr_expect_lt(rule_count("<child><child><child><child><child><child><child>a"), 30);
}

static void expect_answer(format language, const char *text, const char *xml,
                          const char *expected) {
    char *answer = answer_in(language, text, xml);
    cr_expect_str_eq(answer, expected, "%s gave %s", text, answer);
    free(answer);
}

/* The paper's NSTAs run on full binary trees. Ours have nodes with one side missing, and that side
 * must be sent a final state. */
Test(slips, a_missing_child_or_sibling_takes_a_final_state) {
    const char *xml = "<r><a><b/></a><c/><d><e/></d></r>";
#define SELECT(sides)                                                           \
    "nsta 1 initial { $look, $here } final { $any, $none } selecting { $here }" \
    "$look -> ($look, $any) $look -> ($any, $look) $look -> ($here, $any)"      \
    "$look -> ($any, $here) $any -> ($any, $any) $some -> ($any, $any) $here -> " sides
    expect_answer(NSTA, SELECT("($none, $none)"), xml, "2 5");
    expect_answer(NSTA, SELECT("($some, $none)"), xml, "0 4");
    expect_answer(NSTA, SELECT("($none, $some)"), xml, "3");
    expect_answer(NSTA, SELECT("($some, $some)"), xml, "1");
}

/* Over the paper's alphabet of all sets of propositions, each of these has 2^40 letters. */
Test(slips, transitions_test_propositions) {
    mux_buffer query = {0}, formula = {0};
    mux_buffer_puts(&formula, "select x: ");
    for (int i = 0; i < 20; i++) {
        mux_buffer_printf(&query, "%s@p%d & !@q%d", i ? " | " : "", i, i);
        mux_buffer_printf(&formula, "%s@p%d(x) & !@q%d(x)", i ? " | " : "", i, i);
    }
    const char *xml = "<r><a p19=''/><a p7='' q7=''/><a p0='' q1=''/></r>";
    for (format to = WATA; to <= LFP; to++) {
        char *text = convert(mux_buffer_terminate(&query), MX, to);
        cr_expect_eq(occurrences(text, "@"), 40, "%s", text);
        expect_answer(to, text, xml, "1 3");
        free(text);
    }
    expect_answer(MSO, mux_buffer_terminate(&formula), xml, "1 3");
    mux_buffer_free(&query);
    mux_buffer_free(&formula);
}

Test(wata, takes_any_positive_boolean_transition) {
    const char *text = "2wata 1 initial $s\n"
                       "rejecting { $s = (a | !@p & <child>$t) & [left]($s | <fchild^->true), }\n"
                       "accepting { $t = b & (<child^-><child>$t | false) }";
    expect_answer(WATA, text, "<r><c><b/></c><a/><c p=''><b/></c><a/></r>", "1 3");
}
