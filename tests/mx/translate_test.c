/* Text to formulas and back: the printed query must select what the original does. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "frontend/mx/lexer.h"
#include "ir/print/mx.h"
#include "tests/support/cases.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

/* The caller frees the result. */
static char *reprint(mux_parser *parse, const char *text) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection;
    mux_buffer out = {0};
    mux_error error;
    if (!parse(logic, mux_str_of(text), &(mux_parse_options){0}, &selection, &error) ||
        !mux_print_mx(&out, &selection, &error))
        cr_assert_fail("%.1000s\n%s", text, error.message);
    mux_logic_free(logic);
    return (char *)mux_buffer_terminate(&out);
}

static void expect_cases_reprinted(const char *path) {
    case_table table = cases_read(path, 3);
    FOR_EACH_CASE (row, table) {
        char *printed = reprint(mux_parse_mx, row->fields[0]);
        char *answer = naive_answer(printed, row->fields[1]);
        cr_expect_str_eq(answer, row->fields[2], "%s:%u as\n%s", path, row->line, printed);
        free(answer);
        free(printed);
    }
    cases_free(&table);
}

Test(translate, keeps_the_answers_of_the_cases) {
    expect_cases_reprinted("tests/cases/selection.tsv");
    expect_cases_reprinted("tests/cases/muxpath.tsv");
}

static void expect_same_answers(rng *random, const char *text) {
    char *printed = reprint(mux_parse_mx, text);
    naive_query *before = naive_parse(text, NULL), *after = naive_parse(printed, NULL);
    for (int i = 0; i < 3; i++) {
        test_tree *tree = random_tree(random, 40, RICH_QUERIES.labels);
        bool *expected = naive_select(before, tree), *found = naive_select(after, tree);
        if (memcmp(expected, found, tree->nodes.count) != 0)
            cr_assert_fail("%s\nbecame\n%s\non %s", text, printed, tree_xml(tree));
        free(expected);
        free(found);
        tree_free(tree);
    }
    naive_free(before);
    naive_free(after);
    free(printed);
}

Test(translate, keeps_the_answers_of_random_queries) {
    rng random = {3};
    for (int round = 0; round < 2000; round++) {
        query_style style = RICH_QUERIES;
        style.counts = round % 4 == 0;
        char *text = random_query(&random, style);
        expect_same_answers(&random, text);
        free(text);
    }
}

/* Frees `text`. Most edits keep to the grammar, so that it is the static rules that must notice. */
static char *edit(rng *random, char *text) {
    static const char *const edits[][2] = {
        {"lfp", "gfp"}, {"gfp", "lfp"},    {"$X", "!$X"},       {"<", "!<"},
        {"[", "!["},    {" | ", " -> "},   {" & ", " <-> "},    {"$X0", "$X1"},
        {"$X1", "$X2"}, {"child", "self"}, {"right", "parent"}, {"left", "(left | right)*"},
        {"+", "*"},     {"(", ""},         {" ", "\xE2\x88"},   {"?", "'\\"}};
    const char *const *chosen = RNG_PICK(random, edits);
    const char *at = strstr(text + rng_below(random, (uint32_t)strlen(text)), chosen[0]);
    char *edited;
    if (!at || asprintf(&edited, "%.*s%s%s", (int)(at - text), text, chosen[1],
                        at + strlen(chosen[0])) < 0)
        return text;
    free(text);
    return edited;
}

Test(translate, edited_queries_are_refused_or_right) {
    rng random = {4};
    int refused = 0, rounds = 4000;
    for (int round = 0; round < rounds; round++) {
        char *text = edit(&random, edit(&random, random_query(&random, RICH_QUERIES)));
        mux_logic *logic = mux_logic_new();
        mux_selection selection;
        mux_error error;
        if (mux_parse_mx(logic, mux_str_of(text), NULL, &selection, &error))
            expect_same_answers(&random, text);
        else
            refused += error.code == MUX_ERROR_QUERY && error.line == 1;
        mux_logic_free(logic);
        free(text);
    }
    cr_expect(refused > rounds / 5 && refused < rounds * 4 / 5, "%d", refused);
}

Test(print, tests_read_back_as_they_were_written) {
    static const char *const queries[] = {
        "\"true\" & \"a b\" & \"p:a\" & !\"\" & \"\\\"\\n\"\n",
        "@a < -1.5 & . = 0.1 & @b != 1e+30 & . > 0.30000000000000004 & . < 1e999\n",
        "namespace ns1 = \"urn:a\"\nns1:a | @ns1:b | is(element, ns1:*) | is(element, \"ns1\":*)\n",
        "value((@a + 1) * -. - (2 - $n) >= 3 div (4 mod 5) or not(@*) and true())\n",
        "value(concat(name(.), substring(@a, 1, 2), \"x\") = (1 = 2))\n",
        "view(element | document | attribute)\n<child>is(attribute, id) & <parent>is(document)\n",
        "pick(last, >= 2 <= 8 mod 2 = 0)\n!count(child, a | b, = 3) & nth(ancestor, a, b, >= 1)\n",
        "$Q : {\n  gfp { $B = a & [child]$B }\n  lfp { $Q = $B | <right>$Q }\n}\n",
    };
    for (size_t i = 0; i < MUX_COUNT_OF(queries); i++) {
        char *printed = reprint(mux_parse_mx, queries[i]);
        cr_expect_str_eq(printed, queries[i], "got %s", printed);
        free(printed);
    }
}

Test(print, refuses_fields) {
    mux_logic *logic = mux_logic_new();
    mux_parse_options options = {0};
    mux_selection selection;
    mux_buffer out = {0};
    mux_error error;
    cr_assert(mux_parse_mx(logic, mux_str_of("a"), &options, &selection, &error));
    cr_assert(mux_parse_field(mux_str_of("id=@id"), &options, &selection, &error));
    cr_expect_not(mux_print_mx(&out, &selection, &error));
    cr_expect_eq(error.code, MUX_ERROR_UNSUPPORTED);
    mux_logic_free(logic);
}

/* `opening` and `closing` are repeated; %1$d in them is the round and %2$d the next. */
typedef struct pattern {
    const char *start, *opening, *middle, *closing, *end;
} pattern;

static mux_buffer expand(const pattern *each, int rounds) {
    mux_buffer text = {0};
    mux_buffer_puts(&text, each->start);
    for (int i = rounds; i > 0; i--)
        mux_buffer_printf(&text, each->opening, i, i - 1);
    mux_buffer_puts(&text, each->middle);
    for (int i = 0; i < rounds; i++)
        mux_buffer_puts(&text, each->closing);
    mux_buffer_puts(&text, each->end);
    mux_buffer_terminate(&text);
    return text;
}

static void expect_linear(const pattern *each, int rounds) {
    mux_buffer text = expand(each, rounds);
    char *printed = reprint(mux_parse_mx, text.data);
    cr_expect_lt(strlen(printed), 30 * text.size, "%.80s", text.data);
    if (rounds < MUX_MAX_NESTING)
        naive_free(naive_parse(printed, NULL));
    free(printed);
    mux_buffer_free(&text);
}

/* Each would overflow the stack if it were recursed over. */
Test(translate, long_queries_stay_linear) {
    static const pattern patterns[] = {
        {"", "a%1$d & ", "b", "", ""},
        {"", "a%1$d <-> ", "b", "", ""},
        {"", "![child]", "b", "", ""},
        {"<", "(left | right); ", "b?>true", "", ""},
        {"<child", "^-+", ">b", "", ""},
        {"value(", "%1$d + -", "1)", "", ""},
        {"$X : {", "lfp { $X%1$d = <child>$X%2$d }", "lfp { $X0 = a } lfp { $X = $X100000 } }", "",
         ""},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(patterns); i++)
        expect_linear(&patterns[i], 100000);
}

Test(translate, nesting_is_linear_up_to_its_limit) {
    static const pattern patterns[] = {
        {"", "(a%1$d <-> ", "b", " <-> c)", ""},
        {"<", "(a%1$d?; ", "child", " | left)+", ">b"},
        {"value(", "-(", "1", " + 1)", ")"},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(patterns); i++) {
        expect_linear(&patterns[i], MUX_MAX_NESTING - 1);
        mux_buffer text = expand(&patterns[i], 10 * MUX_MAX_NESTING);
        mux_logic *logic = mux_logic_new();
        mux_selection selection;
        mux_error error;
        cr_expect_not(mux_parse_mx(logic, mux_buffer_str(&text), NULL, &selection, &error));
        cr_expect_eq(error.code, MUX_ERROR_LIMIT);
        mux_logic_free(logic);
        mux_buffer_free(&text);
    }
}
