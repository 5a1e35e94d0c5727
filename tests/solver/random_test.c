/* Each example is judged by the naive evaluator, and each proof by a search of all small trees. */
#include <criterion/criterion.h>

#include "runtime/support/buffer.h"
#include "tests/solver/ask.h"

/* One label more than the queries know. */
#define PLAIN_QUERIES ((query_style){3, 2, 2, false, false, false})
#define PLAIN_TREES ((small_trees){.most = 4, .labels = 3})
#define MARKED_TREES ((small_trees){.most = 2, .labels = 3, .attributes = 2})

typedef struct tally {
    unsigned verdicts[MUX_UNDECIDED + 1];
} tally;

static void check_mix(tally seen) {
    unsigned proofs = seen.verdicts[MUX_UNSATISFIABLE], examples = seen.verdicts[MUX_SATISFIABLE];
    cr_assert(proofs * 10 > examples && examples * 10 > proofs, "%u proofs and %u examples", proofs,
              examples);
}

static void check_pairs(uint64_t seed, query_style style, small_trees trees, bool constrained) {
    rng random = {seed};
    tally seen = {0};
    for (unsigned round = 0; round < rounds(120); round++) {
        char *texts[] = {random_query(&random, style), random_query(&random, style),
                         random_query(&random, style),
                         random_query(&random, (query_style){2, 0, 2, style.attributes})};
        question asked = {texts[0], texts[1], constrained ? texts[2] : NULL,
                          constrained && round % 2 ? texts[3] : NULL};
        seen.verdicts[check_exactly(asked, trees).solution.verdict]++;
        for (size_t i = 0; i < MUX_COUNT_OF(texts); i++)
            free(texts[i]);
    }
    check_mix(seen);
}

Test(random_pairs, without_constraints) {
    check_pairs(1, PLAIN_QUERIES, PLAIN_TREES, false);
}

Test(random_pairs, with_constraints_and_identifiers) {
    check_pairs(2, PLAIN_QUERIES, PLAIN_TREES, true);
}

Test(random_pairs, with_attributes) {
    check_pairs(3, SMALL_QUERIES, MARKED_TREES, true);
}

/* Steps go any way, so most of these bodies can circle. */
static void write_body(rng *random, unsigned size, mux_buffer *out) {
    static const char *const moves[] = {"child", "parent", "fchild", "fchild^-", "right", "left"};
    static const char *const leaves[] = {"$X", "$X", "$X", "$Y", "$Y", "a", "!a", "b"};
    if (!size) {
        mux_buffer_puts(out, RNG_PICK(random, leaves));
    } else if (rng_chance(random, 55)) {
        mux_buffer_printf(out, rng_chance(random, 60) ? "<%s>" : "[%s]", RNG_PICK(random, moves));
        write_body(random, size - 1, out);
    } else {
        unsigned first = rng_below(random, size);
        mux_buffer_put(out, '(');
        write_body(random, first, out);
        mux_buffer_puts(out, rng_chance(random, 55) ? " | " : " & ");
        write_body(random, size - 1 - first, out);
        mux_buffer_put(out, ')');
    }
}

Test(random_pairs, least_against_greatest) {
    rng random = {4};
    tally seen = {0};
    for (unsigned round = 0; round < rounds(150); round++) {
        mux_buffer text = {0};
        mux_buffer_puts(&text, "$X : { lfp { $X = ");
        write_body(&random, 1 + rng_below(&random, 5), &text);
        mux_buffer_puts(&text, ", $Y = ");
        write_body(&random, 1 + rng_below(&random, 4), &text);
        mux_buffer_puts(&text, " } }");
        const char *least = mux_buffer_terminate(&text);
        char *greatest = strdup(least);
        *strstr(greatest, "lfp") = 'g';
        cr_assert_eq(ask((question){least, greatest}).solution.verdict, MUX_UNSATISFIABLE, "%s",
                     least);
        seen.verdicts[check_exactly((question){greatest, least}, PLAIN_TREES).solution.verdict]++;
        check_exactly((question){least}, PLAIN_TREES);
        free(greatest);
        mux_buffer_free(&text);
    }
    check_mix(seen);
}

static char *random_values(rng *random, unsigned count) {
    static const char *const tests[] = {"@p = '1'",
                                        "@p != 'x'",
                                        "@p >= 1.5",
                                        "@p < 2",
                                        "starts-with(@p, 'x')",
                                        ". = ''",
                                        "contains(., 'xy')",
                                        "contains(., 'y')",
                                        "ends-with(., '1')",
                                        ". = 'x'",
                                        ". > 1"};
    static const char *const places[] = {"", "", "", "!", "!", "<child>", "[child]", "<parent>!"};
    mux_buffer text = {0};
    for (unsigned i = 0; i < count; i++)
        mux_buffer_printf(&text, "%s%s%s", i ? " & " : "", RNG_PICK(random, places),
                          RNG_PICK(random, tests));
    mux_buffer_terminate(&text);
    return text.data;
}

/* The tie between nested values may leave a question open, but never a wrong proof. */
Test(random_pairs, with_values) {
    rng random = {5};
    tally seen = {0};
    for (unsigned round = 0; round < rounds(300); round++) {
        char *in = random_values(&random, 3), *out = random_values(&random, 1);
        mux_verdict verdict = ask((question){in, out}).solution.verdict;
        seen.verdicts[verdict]++;
        for (int tries = 0; verdict == MUX_UNSATISFIABLE && tries < 100; tries++) {
            test_tree *tree = random_tree_of(&random, TREE_BUSHY, 1 + rng_below(&random, 6), 2);
            cr_assert_not(has_example((question){in, out}, tree), "%s\n%s", in, out);
            tree_free(tree);
        }
        free(in);
        free(out);
    }
    check_mix(seen);
    cr_assert_lt(seen.verdicts[MUX_UNDECIDED], rounds(300) / 20, "%u open",
                 seen.verdicts[MUX_UNDECIDED]);
}

Test(random_pairs, examples_are_small) {
    rng random = {6};
    size_t ours = 0, least = 0;
    for (unsigned round = 0; round < rounds(150); round++) {
        char *in = random_query(&random, PLAIN_QUERIES),
             *out = random_query(&random, PLAIN_QUERIES);
        reply got = ask((question){in, out});
        size_t smallest = got.solution.verdict == MUX_SATISFIABLE
                              ? smallest_example((question){in, out}, PLAIN_TREES)
                              : 0;
        ours += smallest ? got.example_size : 0;
        least += smallest;
        free(in);
        free(out);
    }
    cr_assert(least > 0 && ours * 10 <= least * 11, "%zu elements, where %zu would do", ours,
              least);
}
