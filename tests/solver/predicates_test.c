/* The outcomes that are called possible, against all short strings. */
#include <criterion/criterion.h>
#include <float.h>
#include <math.h>

#include "ir/regular/pattern.h"
#include "ir/solver/alphabet/predicates.h"
#include "ir/value/decimal.h"
#include "tests/solver/ask.h"

enum {
    COUNT = 6,
    LONGEST = 4
};

static const char letters[] = "015.- a";

static mux_regular random_language(rng *random, mux_regulars *pool) {
    static const char *const patterns[] = {"[0-9]+", ".{2,3}", "(a|1)*5", "-?0.*", "[^ ]*", ".*"};
    mux_regular language = mux_regular_of_facet(pool, mux_str_of(RNG_PICK(random, patterns)));
    return rng_chance(random, 30) ? mux_regular_collapsed(pool, language) : language;
}

static void choose_predicates(rng *random, mux_regulars *pool, mux_predicate *items) {
    static const char *const texts[] = {"1", "5", "0", "15", "1.", ".5", "-", "-0", "a", "a1", " "};
    static const double numbers[] = {-1, 0, 0.1, 1, 1.5, 5, 15, 100};
    items[0] = (mux_predicate){MUX_AT_LEAST, .number = -INFINITY};
    for (size_t count = 1; count < COUNT;) {
        mux_predicate next = {rng_below(random, MUX_IN_LANGUAGE + 2)};
        if (next.relation == MUX_IN_LANGUAGE)
            next.language = random_language(random, pool);
        else if (next.relation >= MUX_AT_LEAST)
            next = (mux_predicate){MUX_AT_LEAST, .number = RNG_PICK(random, numbers)};
        else
            next.text = mux_str_of(RNG_PICK(random, texts));
        bool known = false;
        for (size_t i = 0; i < count; i++)
            known |= items[i].relation == next.relation && items[i].number == next.number &&
                     items[i].language == next.language && mux_str_equal(items[i].text, next.text);
        if (!known)
            items[count++] = next;
    }
}

static bool has_outcomes(mux_predicates predicates, const bool *outcomes, mux_str text) {
    for (size_t i = 0; i < COUNT; i++)
        if (mux_predicate_holds(predicates.pool, predicates.items[i], text) != outcomes[i])
            return false;
    return true;
}

static void check_short_strings(mux_predicates predicates, mux_regular within, mux_bdd possible) {
    size_t base = sizeof letters - 1;
    for (size_t code = 0;; code++) {
        char text[LONGEST + 2] = "";
        for (size_t rest = code, size = 0; rest; rest = (rest - 1) / base)
            text[size++] = letters[(rest - 1) % base];
        if (text[LONGEST])
            return;
        bool outcomes[COUNT];
        for (size_t i = 0; i < COUNT; i++)
            outcomes[i] =
                mux_predicate_holds(predicates.pool, predicates.items[i], mux_str_of(text));
        if (mux_regular_has(predicates.pool, within, mux_str_of(text)) &&
            !mux_bdd_holds(possible, outcomes))
            cr_assert_fail("'%s' is called impossible", text);
    }
}

Test(predicates, possible_outcomes_are_exactly_those_of_strings) {
    rng random = {8};
    mux_bdd_session *session = mux_bdd_open(COUNT, 0, NULL);
    mux_buffer found = {0};
    for (unsigned round = 0; round < rounds(40); round++) {
        mux_predicate items[COUNT];
        mux_regulars pool = {0};
        choose_predicates(&random, &pool, items);
        mux_predicates predicates = {items, COUNT, 0, &pool};
        mux_regular within = round % 2 ? random_language(&random, &pool) : MUX_ANY_STRING;
        mux_bdd possible = mux_possible_outcomes(session, predicates, within);
        check_short_strings(predicates, within, possible);
        for (unsigned bits = 0; bits < 1U << COUNT; bits++) {
            bool outcomes[COUNT];
            for (size_t i = 0; i < COUNT; i++)
                outcomes[i] = bits >> i & 1;
            if (mux_bdd_holds(possible, outcomes))
                cr_assert(mux_find_string(predicates, outcomes, within, &found) &&
                              has_outcomes(predicates, outcomes, mux_buffer_str(&found)),
                          "round %u, outcomes %#x", round, bits);
        }
        mux_regulars_free(&pool);
    }
    mux_buffer_free(&found);
    mux_bdd_close(session);
}

Test(predicates, numerals_are_read_as_xpath_does) {
    static const struct {
        const char *text;
        double value;
    } cases[] = {{" 12.50\n", 12.5}, {"-.5", -0.5}, {"007.", 7},  {"0.001", 0.001},
                 {"", NAN},          {".", NAN},    {"-", NAN},   {"+1", NAN},
                 {"1e3", NAN},       {"1 2", NAN},  {"- 1", NAN}, {"1.2.", NAN}};
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++) {
        double value = mux_numeral_value(mux_str_of(cases[i].text));
        cr_assert(isnan(cases[i].value) ? isnan(value) : value == cases[i].value, "%s",
                  cases[i].text);
    }
}

Test(predicates, numerals_reach_every_double) {
    static const double ends[] = {DBL_MAX, -DBL_MAX, 1e-300, 0.1, 1e22};
    mux_regulars pool = {0};
    mux_buffer found = {0};
    for (size_t i = 0; i < MUX_COUNT_OF(ends); i++) {
        mux_predicate items[] = {{MUX_AT_LEAST, .number = -INFINITY},
                                 {MUX_AT_LEAST, .number = ends[i]},
                                 {MUX_AT_LEAST, .number = nextafter(ends[i], INFINITY)}};
        cr_assert(mux_find_string((mux_predicates){items, 3, 0, &pool}, (bool[]){true, true, false},
                                  MUX_ANY_STRING, &found));
        cr_assert_eq(strtod(mux_buffer_terminate(&found), NULL), ends[i]);
    }
    mux_regulars_free(&pool);
    mux_buffer_free(&found);
}
