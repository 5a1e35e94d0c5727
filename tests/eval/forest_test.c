/* Random queries on forests of many blocks, against the automaton's interpreter. One scratch serves
 * all of a test's queries and trees. MUX_SEED picks other ones. */
#include <criterion/criterion.h>

#include "codegen/jit.h"
#include "frontend/frontend.h"
#include "ir/logic/rewrite.h"
#include "runtime/xml/xml.h"
#include "tests/eval/forest.h"
#include "tests/support/generate.h"
#include "tests/support/interpret.h"

enum {
    FORESTS = 4
};

static void expect_same(const mux_node_list *found, const mux_node_list *expected,
                        const char *text) {
    size_t same = 0;
    while (same < found->count && same < expected->count &&
           found->items[same] == expected->items[same])
        same++;
    if (same != found->count || same != expected->count)
        cr_assert_fail("%.900s\nfound %zu, expected %zu, the first %zu alike", text, found->count,
                       expected->count, same);
}

/* On how many forests the query selects some nodes and not all. */
static size_t try_query(const char *text, const mux_storage *forests, mux_eval_memory **scratch) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection;
    mux_error error;
    cr_assert(mux_parse_mx(logic, mux_str_of(text), &(mux_parse_options){0}, &selection, &error),
              "%s: %s", text, error.message);
    selection.outline.view = forests->tree.view;
    mux_query *query = mux_jit(&selection, &error);
    cr_assert(query, "%s: %s", text, error.message);
    cr_assert(mux_fix_view(logic, selection.outline.view, &selection.selected, 1, NULL) &&
              mux_unfold_counts(logic, 100, true, &selection.selected, 1, NULL));
    size_t telling = 0;
    for (const mux_storage *forest = forests; forest < forests + FORESTS; forest++) {
        mux_node_list found = {0}, expected = {0};
        cr_assert(mux_evaluate(query, &forest->tree, &(mux_request){0}, scratch, &found, NULL));
        interpret(&selection, &forest->tree, (mux_parameters){0}, &expected);
        expect_same(&found, &expected, text);
        telling += found.count && found.count < forest->tree.node_count;
        free(found.items);
        free(expected.items);
    }
    mux_query_free(query);
    mux_logic_free(logic);
    return telling;
}

static void run_trial(uint64_t seed, size_t queries, mux_view view, char *(*make_query)(rng *)) {
    static const uint32_t sizes[FORESTS] = {2 * 4096 - 1, 7 * 4096 - 1, 190, 4 * 4096 - 70};
    const char *other_seed = getenv("MUX_SEED");
    rng random = {seed + (other_seed ? strtoull(other_seed, NULL, 10) << 8 : 0)};
    mux_storage forests[FORESTS] = {0};
    mux_eval_memory *scratch = NULL;
    size_t telling = 0;
    for (size_t number = 0; number < queries; number++) {
        for (size_t i = 0; i < FORESTS; i++)
            if (number == 0 || number % FORESTS == i)
                random_forest(&random, sizes[i] + rng_below(&random, 3), view, &forests[i]);
        char *text = make_query(&random);
        telling += try_query(text, forests, &scratch);
        free(text);
    }
    cr_expect_gt(telling, queries / 2);
    mux_eval_memory_free(scratch);
    for (size_t i = 0; i < FORESTS; i++)
        mux_storage_free(&forests[i]);
}

static char *any_query(rng *random) {
    return random_query(random, (query_style){5, 2, 4, true, true});
}

static char *counting_query(rng *random) {
    return random_query(random, (query_style){2, 0, 4, true, .counts = true});
}

static void put_predicate(rng *random, mux_buffer *text, unsigned depth) {
    static const char *const paths[] = {
        "child",  "parent", "left",       "right",    "fchild",          "fchild^-",
        "left+",  "right+", "descendant", "ancestor", "(fchild|right)*", "(left;a?)*",
        "right*", "child",  "parent",     "child*",   "(child;left*)+",  "(right;left;left)*"};
    static const char *const tests[] = {"a", "b", "c", "d", "true", "!a", "!b", "b & @p"};
    mux_buffer_printf(text, "(%s", RNG_PICK(random, tests));
    for (unsigned count = depth ? 1 + rng_chance(random, 30) : 0; count--;) {
        mux_buffer_printf(text, " %c %s<%s>", rng_chance(random, 85) ? '&' : '|',
                          rng_chance(random, 30) ? "!" : "", RNG_PICK(random, paths));
        put_predicate(random, text, rng_below(random, depth));
    }
    mux_buffer_put(text, ')');
}

/* A sparse context and then its predicates, which is where steps are confined to regions. */
static char *confined_query(rng *random) {
    static const char *const contexts[] = {"<parent>(c & <left>!c)", "<left>d & <right>c",
                                           "<child>d", "<parent><parent>[parent]false", "<left>c"};
    mux_buffer text = {0};
    mux_buffer_printf(&text, "%s & ", RNG_PICK(random, contexts));
    put_predicate(random, &text, 3);
    return (char *)mux_buffer_terminate(&text);
}

Test(forests, any_query) {
    run_trial(1, 24, MUX_VIEW_BASE, any_query);
}

Test(forests, wider_view) {
    run_trial(2, 8, MUX_VIEW_ALL, any_query);
}

Test(forests, counts) {
    run_trial(3, 24, MUX_VIEW_BASE, counting_query);
}

Test(forests, regions) {
    run_trial(4, 48, MUX_VIEW_BASE, confined_query);
}

Test(forests, components_of_several_kernels) {
    run_trial(5, 4, MUX_VIEW_BASE, random_tangle);
}

/* One row of siblings, with an s at this place in level order and another a word before it. */
static void load_needle(size_t place, mux_buffer *xml, mux_storage *storage) {
    mux_buffer_puts(xml, "<r>");
    for (size_t at = 2; at < 4300; at++)
        mux_buffer_puts(xml, at == place || at + 64 == place ? "<s/>" : "<a q=''><b/></a>");
    mux_buffer_puts(xml, "</r>");
    cr_assert(mux_xml_load(mux_buffer_str(xml), &(mux_load_options){MUX_VIEW_BASE}, storage, NULL));
}

/* The node a word after an s. It comes on a wire, whose words then confine what follows. */
#define NEEDLE "nth(preceding-sibling, true, s, = 63)"

/* Chance seldom puts a lone context at the very edge of a word or a block. */
Test(forests, needles_at_edges) {
    static const size_t places[FORESTS] = {127, 128, 4095, 4096};
    // NOLINTBEGIN(bugprone-suspicious-missing-comma)
    static const char *const queries[] = {
        "<left>s",
        "<right>s",
        NEEDLE " & <left>(a & <child>b)",
        NEEDLE " & <right>(a & <child>b)",
        NEEDLE " & <left>a & <right>a",             /* one wire, read two ways */
        NEEDLE " & <left>a | b & <parent><left>a",  /* by two steps */
        "<parent>" NEEDLE " & <(left | parent)*>r", /* a fixpoint that looks up */
        "s & count(following-sibling, @q, >= 9)",   /* candidates along an axis */
    };
    // NOLINTEND(bugprone-suspicious-missing-comma)
    mux_buffer texts[FORESTS] = {0};
    mux_storage forests[FORESTS] = {0};
    mux_eval_memory *scratch = NULL;
    for (size_t i = 0; i < FORESTS; i++)
        load_needle(places[i], &texts[i], &forests[i]);
    for (size_t i = 0; i < MUX_COUNT_OF(queries); i++)
        cr_expect_eq(try_query(queries[i], forests, &scratch), FORESTS, "%s", queries[i]);
    mux_eval_memory_free(scratch);
    for (size_t i = 0; i < FORESTS; i++) {
        mux_storage_free(&forests[i]);
        mux_buffer_free(&texts[i]);
    }
}
