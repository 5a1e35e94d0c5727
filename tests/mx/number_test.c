/* Numbers as queries spell them, against strtod. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "frontend/mx/lexer.h"

static void expect_as_strtod(const char *text) {
    mux_lexer lexer;
    cr_assert(mux_lexer_start(&lexer, mux_str_of(text), NULL, NULL));
    cr_expect(mux_lex_sees(&lexer, 0, MUX_LEX_NUMBER) && mux_lex_sees(&lexer, 1, MUX_LEX_END));
    cr_expect_eq(mux_lex_next(&lexer)->number, strtod(text, NULL), "%.40s", text);
    mux_lexer_free(&lexer);
}

Test(numbers, every_spelling_rounds_correctly) {
    static const char *const texts[] = {"0",
                                        "0.0",
                                        "007",
                                        "1.",
                                        ".5",
                                        "0.001",
                                        "1.25E+2",
                                        "1e-2",
                                        "1e999",
                                        "4.9e-324",
                                        "0.0e5",
                                        "9007199254740993",
                                        "1e99999999999999999999"};
    for (size_t i = 0; i < MUX_COUNT_OF(texts); i++)
        expect_as_strtod(texts[i]);
}

Test(numbers, an_exponent_makes_up_for_any_number_of_zeros) {
    char text[4000];
    for (int zeros = 1; zeros < 3000; zeros += 97) {
        snprintf(text, sizeof text, "0.%0*d125e%d", zeros, 0, zeros + 1);
        expect_as_strtod(text);
        snprintf(text, sizeof text, "125%0*de-%d", zeros, 0, zeros + 2);
        expect_as_strtod(text);
    }
}
