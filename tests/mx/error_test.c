#include <criterion/criterion.h>
#include <stdio.h>

#include "frontend/diagnostic.h"
#include "frontend/frontend.h"
#include "tests/support/cases.h"

static mux_error refusal(mux_str text, const mux_parse_options *options) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection;
    mux_error error = {0};
    cr_expect_not(mux_parse_mx(logic, text, options, &selection, &error), "accepted: %.*s",
                  MUX_STR_ARG(text));
    cr_expect_not(mux_parse_mx(logic, text, options, &selection, NULL));
    mux_logic_free(logic);
    return error;
}

Test(errors, point_at_the_fault_and_say_what_to_do) {
    case_table table = cases_read("tests/cases/muxpath-errors.tsv", 2);
    FOR_EACH_CASE (row, table) {
        mux_buffer query = {0};
        size_t start = 0, end = 0;
        cases_unmark(row->fields[0], &query, &start, &end);
        mux_error error =
            refusal(mux_buffer_str(&query), &(mux_parse_options){.advises_flags = true});
        cr_expect(strstr(error.message, row->fields[1]) && error.line && error.offset == start &&
                      error.length == end - start,
                  "line %u: %d+%d: %s", row->line, (int)error.offset, (int)error.length,
                  error.message);
        mux_buffer_free(&query);
    }
    cases_free(&table);
}

Test(errors, strict_namespaces_need_a_bound_prefix) {
    mux_parse_options strict = {.strict_namespaces = true};
    mux_error error = refusal(mux_str_of("@xml:lang & p:a"), &strict);
    cr_expect_eq(error.column, 13);
    cr_expect(strstr(error.message, "namespace p = "), "%s", error.message);
}

static void expect_rendering(const char *query, const char *expected) {
    mux_error error = refusal(mux_str_of(query), NULL);
    strcpy(error.message, "M");
    mux_buffer out = {0};
    mux_render_error(&out, "q.mx", mux_str_of(query), &error);
    cr_expect_str_eq(mux_buffer_terminate(&out), expected, "got\n%s", out.data);
    mux_buffer_free(&out);
}

Test(diagnostic, caret_stands_under_the_fault) {
    expect_rendering("<chld>a", "q.mx:1:2: error: M\n  <chld>a\n   ^~~~\n");
    expect_rendering("\xEF\xBB\xBF<chld>a", "q.mx:1:2: error: M\n  <chld>a\n   ^~~~\n");
    expect_rendering("a &\r\n\t$B # b\r\n", "q.mx:2:2: error: M\n   $B # b\n   ^~\n");
    expect_rendering("漢字 & $字", "q.mx:1:6: error: M\n  漢字 & $字\n         ^~~\n");
    expect_rendering("a &\n\n", "q.mx:1:4: error: M\n  a &\n     ^\n");
    expect_rendering("a\x1B\xFF", "q.mx:1:3: error: M\n  a\uFFFD\uFFFD\n    ^\n");
    expect_rendering("", "q.mx:1:1: error: M\n");
}

Test(diagnostic, a_long_line_is_cut_around_the_fault) {
    char query[512], expected[512];
    snprintf(query, sizeof query, "a%200s& $X &%200sb", "", "");
    snprintf(expected, sizeof expected, "q.mx:1:204: error: M\n  ...%58s& $X &%56s...\n%65s^~\n",
             "", "", "");
    expect_rendering(query, expected);
}

Test(diagnostic, an_error_without_a_position_is_one_line) {
    mux_error error;
    mux_fail_memory(&error);
    mux_buffer out = {0};
    mux_render_error(&out, "q.mx", mux_str_of("a"), &error);
    cr_expect_str_eq(mux_buffer_terminate(&out), "q.mx: error: out of memory\n");
    mux_buffer_free(&out);
}
