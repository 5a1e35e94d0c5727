/* Random queries on random trees, against the naive evaluator. MUX_SEED picks other ones. */
#include <criterion/criterion.h>

#include "tests/eval/backends.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

typedef struct trial {
    uint64_t seed;
    size_t queries, trees;
    unsigned backends;
    char *(*make_query)(rng *random);
} trial;

static void run_trial(trial plan) {
    const char *other_seed = getenv("MUX_SEED");
    rng random = {plan.seed + (other_seed ? strtoull(other_seed, NULL, 10) << 8 : 0)};
    char **texts = calloc(plan.queries, sizeof *texts);
    for (size_t i = 0; i < plan.queries; i++)
        texts[i] = plan.make_query(&random);
    batch *compiled = batch_compile((const char *const *)texts, plan.queries, plan.backends);
    for (size_t number = 0; number < plan.trees; number++) {
        test_tree *tree = random_tree(&random, number ? 330 : 1, 3);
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

static char *rich_query(rng *random) {
    return random_query(random, RICH_QUERIES);
}

static char *counting_query(rng *random) {
    return random_query(random, (query_style){4, 1, 3, true, true, .counts = true});
}

Test(random, every_back_end) {
    run_trial((trial){1, 24, 12, BACKEND_COUNT, rich_query});
}

Test(random, many_queries) {
    run_trial((trial){2, 60, 10, 1, rich_query});
}

Test(random, counts) {
    run_trial((trial){3, 40, 12, 1, counting_query});
}

Test(random, components_of_several_kernels) {
    run_trial((trial){5, 5, 10, 1, random_tangle});
}
