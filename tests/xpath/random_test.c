/* Random XPaths and fields against libxml2. */
#include <criterion/criterion.h>

#include "tests/xpath/compiled.h"
#include "tests/xpath/grammar.h"
#include "tests/xpath/oracle.h"

typedef struct trial {
    unsigned queries;
    bool native, with_field;
    unsigned sizes[4]; /* of the documents */
} trial;

typedef struct tally {
    unsigned accepted, answers, nonempty, wrong;
} tally;

static void compare(const compiled *query, spellings xpath, spellings field, oracle *document,
                    tally *seen) {
    char *expected =
        oracle_answer(document, xpath.libxml2, field.libxml2, query->selection.outline.view);
    char *found = compiled_answer(query, mux_str_of(document->xml));
    seen->answers++;
    seen->nonempty += *expected != 0;
    if (strcmp(found, expected) != 0 && seen->wrong++ < 5)
        cr_expect_fail("%s\n%s\non %s\nfound    %s\nexpected %s", xpath.libxml2,
                       field.mux ? field.libxml2 : "no field", document->xml, found, expected);
    free(expected);
    free(found);
}

static void try_query(rng *random, trial plan, oracle *documents, tally *seen) {
    bool strict = rng_chance(random, 50);
    spellings xpath = random_xpath(random, strict);
    spellings field = plan.with_field ? random_field(random, strict) : (spellings){0};
    bool may_select_attributes = strchr(xpath.mux, '@') || strstr(xpath.mux, "attribute::");
    if (plan.with_field && (may_select_attributes || rng_chance(random, 60))) {
        spellings_free(xpath);
        const char *all = rng_chance(random, 70) ? "//*" : "//node()";
        xpath = (spellings){strdup(all), strdup(all)};
    }
    compiled query;
    mux_error error;
    if (compiled_parse(&query, xpath.mux, strict, &error) &&
        (!field.mux || compiled_add_field(&query, field.mux, strict, &error))) {
        seen->accepted++;
        /* The formulas must mean the same in a wider view. */
        query.selection.outline.view |= rng_chance(random, 15) ? MUX_ATTRIBUTE : 0;
        query.selection.outline.view |= rng_chance(random, 15) ? MUX_VIEW_CONTENT : 0;
        if (plan.native)
            compiled_make_native(&query);
        for (size_t i = 0, wrong = seen->wrong;
             i < MUX_COUNT_OF(plan.sizes) && wrong == seen->wrong; i++)
            compare(&query, xpath, field, &documents[i], seen);
    } else {
        cr_expect_fail("%s %s: %s", xpath.mux, field.mux ? field.mux : "", error.message);
    }
    compiled_free(&query);
    spellings_free(xpath);
    spellings_free(field);
}

static void run_trial(trial plan) {
    enum {
        QUERIES_A_SET = 20
    };
    rng random = seeded(2U * plan.native + plan.with_field);
    tally seen = {0};
    unsigned queries = rounds(plan.queries);
    for (unsigned done = 0; done < queries; done += QUERIES_A_SET) {
        oracle documents[MUX_COUNT_OF(plan.sizes)];
        for (size_t i = 0; i < MUX_COUNT_OF(documents); i++)
            documents[i] = oracle_open(random_document(&random, plan.sizes[i]));
        for (unsigned i = 0; i < QUERIES_A_SET; i++)
            try_query(&random, plan, documents, &seen);
        for (size_t i = 0; i < MUX_COUNT_OF(documents); i++)
            oracle_close(&documents[i]);
    }
    cr_log_info("%u of %u accepted, %u of %u answers not empty", seen.accepted, queries,
                seen.nonempty, seen.answers);
    cr_expect_eq(seen.wrong, 0, "%u queries gave a wrong answer", seen.wrong);

    cr_expect_geq(seen.nonempty, seen.answers / 3, "too few answers say anything");
}

Test(random, automata_select_what_libxml2_does) {
    run_trial((trial){6000, .sizes = {3, 6, 12, 24}});
}

Test(random, fields_hold_what_libxml2_finds) {
    run_trial((trial){2000, .with_field = true, .sizes = {3, 5, 9, 16}});
}

Test(random, native_code_selects_what_libxml2_does) {
    run_trial((trial){100, .native = true, .sizes = {4, 12, 40, 100}});
}

Test(random, native_code_serves_fields) {
    run_trial((trial){20, .native = true, .with_field = true, .sizes = {4, 8, 20, 70}});
}
