#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>

#include "runtime/support/number.h"
#include "runtime/value/text.h"
#include "tests/support/random.h"

static bool same(double a, double b) {
    return isnan(a) ? isnan(b) : a == b && signbit(a) == signbit(b);
}

Test(number, follows_the_grammar) {
    static const struct {
        const char *text;
        double in_xml, in_json;
    } cases[] = {{"12", 12, 12},     {" \t-1.50\r\n", -1.5, -1.5},
                 {".5", .5, .5},     {"5.", 5, 5},
                 {"-0", -0.0, -0.0}, {"007", 7, 7},
                 {"1e3", NAN, 1000}, {"-2.5E-1", NAN, -.25},
                 {"1e+2", NAN, 100}, {"1e99999999999999999999", NAN, INFINITY},
                 {"0e999", NAN, 0},  {"1e-999", NAN, 0},
                 {"1e", NAN, NAN},   {"", NAN, NAN},
                 {" ", NAN, NAN},    {"-", NAN, NAN},
                 {".", NAN, NAN},    {"+1", NAN, NAN},
                 {"- 1", NAN, NAN},  {"1 2", NAN, NAN},
                 {"1,5", NAN, NAN},  {"1.2.3", NAN, NAN},
                 {"0x10", NAN, NAN}, {"Infinity", NAN, NAN},
                 {"\v1", NAN, NAN},  {"9007199254740993", 0x1p53, 0x1p53}};
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++) {
        mux_str text = mux_str_of(cases[i].text);
        cr_expect(same(mux_number_parse(text, false, NULL), cases[i].in_xml), "'%s'", text.data);
        cr_expect(same(mux_number_parse(text, true, NULL), cases[i].in_json), "'%s'", text.data);
    }
}

Test(number, a_far_digit_breaks_a_tie) {
    mux_buffer text = {0};
    mux_buffer_printf(&text, "9007199254740993.%01000d", 0);
    cr_expect_eq(mux_number_parse(mux_buffer_str(&text), false, NULL), 0x1p53);
    mux_buffer_put(&text, '1');
    cr_expect_eq(mux_number_parse(mux_buffer_str(&text), false, NULL), 0x1p53 + 2);
    mux_buffer_free(&text);
}

static void add_digits(rng *random, mux_buffer *text) {
    static const uint32_t lengths[] = {3, 9, 18, 40, 900};
    bool zeros = rng_chance(random, 20);
    for (uint32_t left = 1 + rng_below(random, RNG_PICK(random, lengths)); left; left--)
        mux_buffer_put(text, (char)('0' + (zeros && left > 2 ? 0 : rng_below(random, 10))));
}

Test(number, parses_as_strtod_does) {
    rng random = {1};
    mux_buffer text = {0};
    for (int round = 0; round < 10000; round++) {
        text.size = 0;
        add_digits(&random, &text);
        if (rng_chance(&random, 70)) {
            mux_buffer_put(&text, '.');
            add_digits(&random, &text);
        }
        if (rng_chance(&random, 30))
            mux_buffer_printf(&text, "e%d", (int)rng_below(&random, 1400) - 900);
        double expected = strtod(mux_buffer_terminate(&text), NULL);
        cr_assert(same(mux_number_parse(mux_buffer_str(&text), true, NULL), expected), "%s",
                  text.data);
    }
    mux_buffer_free(&text);
}

Test(number, a_memo_changes_nothing) {
    static const char *const pieces[] = {"0", "000", "12", "7", " ", "  ", ".", "-", "x"};
    rng random = {2};
    mux_buffer text = {0};
    for (int round = 0; round < 300; round++) {
        for (text.size = 0; text.size < 60;)
            mux_buffer_puts(&text, RNG_PICK(&random, pieces));
        mux_number_memo memo = {.text = mux_buffer_str(&text)};
        for (int ask = 0; ask < 100; ask++) {
            size_t from = rng_below(&random, 40);
            mux_str part = mux_text_part(memo.text, from, from + rng_below(&random, 20));
            cr_assert(
                same(mux_number_parse(part, false, &memo), mux_number_parse(part, false, NULL)),
                "'%.*s'", MUX_STR_ARG(part));
        }
    }
    mux_buffer_free(&text);
}

Test(number, formats_without_exponents) {
    static const struct {
        double number;
        const char *text;
    } cases[] = {{-0.0, "0"},
                 {-12, "-12"},
                 {0.1, "0.1"},
                 {-123.456, "-123.456"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {1e-7, "0.0000001"},
                 {1e21, "1000000000000000000000"},
                 {NAN, "NaN"},
                 {INFINITY, "Infinity"},
                 {-INFINITY, "-Infinity"}};
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++) {
        mux_buffer text = {0};
        mux_number_format(cases[i].number, &text);
        cr_expect_str_eq(mux_buffer_terminate(&text), cases[i].text);
        mux_buffer_free(&text);
    }
}

Test(number, reads_back_what_it_formats) {
    rng random = {3};
    mux_buffer text = {0};
    for (int round = 0; round < 3000; round++) {
        double mantissa =
            1 + ldexp(rng_below(&random, 1 << 26), -26) + ldexp(rng_below(&random, 1 << 26), -52);
        double number = ldexp(mantissa, (int)rng_below(&random, 2097) - 1074);
        text.size = 0;
        mux_number_format(number, &text);
        cr_assert_eq(mux_number_parse(mux_buffer_str(&text), false, NULL), number, "%a", number);
    }
    mux_buffer_free(&text);
}

Test(number, rounds_halves_up) {
    static const double cases[][2] = {{2.5, 3},
                                      {-2.5, -2},
                                      {-0.5, -0.0},
                                      {0.49999999999999994, 0},
                                      {0x1p52 + 1, 0x1p52 + 1},
                                      {INFINITY, INFINITY},
                                      {NAN, NAN}};
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++)
        cr_expect(same(mux_number_round(cases[i][0]), cases[i][1]), "%.17g", cases[i][0]);
}
