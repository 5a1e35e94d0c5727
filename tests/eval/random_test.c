/* Random queries on random trees, against the naive evaluator. MUX_SEED picks other ones. */
#include <criterion/criterion.h>

#include "runtime/support/buffer.h"
#include "tests/eval/backends.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

typedef struct trial {
    uint64_t seed;
    size_t queries, trees;
    unsigned backends;
    char *(*make_query)(rng *random);
    test_tree *(*make_tree)(rng *random, size_t number);
} trial;

static void run_trial(trial plan) {
    const char *other_seed = getenv("MUX_SEED");
    rng random = {plan.seed + (other_seed ? strtoull(other_seed, NULL, 10) << 8 : 0)};
    char **texts = calloc(plan.queries, sizeof *texts);
    for (size_t i = 0; i < plan.queries; i++)
        texts[i] = plan.make_query(&random);
    batch *compiled = batch_compile((const char *const *)texts, plan.queries, plan.backends);
    for (size_t number = 0; number < plan.trees; number++) {
        test_tree *tree = plan.make_tree(&random, number);
        char *xml = tree_xml(tree);
        mux_doc *doc = parse_document(xml);
        for (size_t i = 0; i < plan.queries; i++) {
            naive_query *query = naive_parse(texts[i], NULL);
            char *expected = naive_indexes(query, tree);
            batch_expect(compiled, i, doc, expected, xml);
            free(expected);
            naive_free(query);
        }
        mux_doc_free(doc);
        free(xml);
        tree_free(tree);
    }
    batch_free(compiled);
    for (size_t i = 0; i < plan.queries; i++)
        free(texts[i]);
    free(texts);
}

static test_tree *small_tree(rng *random, size_t number) {
    return random_tree(random, number ? 330 : 1, 3);
}

/* Past two blocks of 4096 nodes, but not so deep or wide that the naive evaluator crawls. */
static test_tree *large_tree(rng *random, size_t number) {
    static const tree_shape shapes[] = {TREE_BUSHY, TREE_GROUPS, TREE_RAGGED};
    return random_tree_of(random, shapes[number % 3], 8190 + rng_below(random, 70), 3);
}

static char *rich_query(rng *random) {
    return random_query(random, RICH_QUERIES);
}

static char *structural_query(rng *random) {
    return random_query(random, (query_style){.size = 5, .blocks = 2, .labels = 3});
}

static char *counting_query(rng *random) {
    return random_query(random, (query_style){4, 1, 3, true, true, .counts = true});
}

/* One component, too large for one kernel, that moves every way. */
static char *tangled_query(rng *random) {
    static const char *const moves[] = {"child", "parent", "fchild", "fchild^-", "right", "left"};
    static const char *const labels[] = {"a", "b", "!c", "@p", "!@q"};
    unsigned count = 10 + rng_below(random, 20);
    bool least = rng_chance(random, 50);
    mux_buffer text = {0};
    mux_buffer_printf(&text, "$X0 : { %s { ", least ? "lfp" : "gfp");
    for (unsigned i = 0; i < count; i++) {
        mux_buffer_printf(&text, "$X%u = ", i);
        if (rng_chance(random, 15))
            mux_buffer_puts(&text, least ? "c & @p & !@q | " : "(!c | !@p) & ");
        const char *label = RNG_PICK(random, labels), *next = RNG_PICK(random, moves);
        const char *other = RNG_PICK(random, moves);
        mux_buffer_printf(&text,
                          least ? "(%s & <%s>$X%u | b & @q & [%s]$X%u), "
                                : "((%s | [%s]$X%u) & (!b | !@q | <%s>$X%u)), ",
                          label, next, (i + 1) % count, other, rng_below(random, count));
    }
    mux_buffer_puts(&text, "} }");
    return (char *)mux_buffer_terminate(&text);
}

Test(random, every_back_end) {
    run_trial((trial){1, 24, 12, BACKEND_COUNT, rich_query, small_tree});
}

Test(random, many_queries) {
    run_trial((trial){2, 60, 10, 1, rich_query, small_tree});
}

Test(random, counts) {
    run_trial((trial){3, 40, 12, 1, counting_query, small_tree});
}

Test(random, across_blocks) {
    run_trial((trial){4, 25, 3, 1, structural_query, large_tree});
}

Test(random, components_of_several_kernels) {
    run_trial((trial){5, 5, 10, 1, tangled_query, small_tree});
    run_trial((trial){6, 2, 2, 1, tangled_query, large_tree});
}
