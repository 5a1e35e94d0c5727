/* The tables of this folder, and the stated limits. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "tests/support/cases.h"
#include "tests/xpath/compiled.h"

static bool parse_case(compiled *query, const char *kind, const char *text, mux_error *error) {
    if (strcmp(kind, "field") != 0)
        return compiled_parse(query, text, !strcmp(kind, "strict"), error);
    cr_assert(compiled_parse(query, "//a", false, NULL) &&
              compiled_add_field(query, "first=b", false, NULL));
    bool added = compiled_add_field(query, text, false, error);
    cr_expect_eq(query->selection.outline.field_count, 1U + added);
    return added;
}

Test(xpath, refusals_point_at_the_construct) {
    case_table table = cases_read("tests/xpath/refusals.tsv", 3);
    FOR_EACH_CASE (row, table) {
        const char *kind = row->fields[0], *marked = row->fields[1];
        const char *open = strstr(marked, "«"), *fault = open + strlen("«"),
                   *close = strstr(marked, "»");
        char text[200];
        snprintf(text, sizeof text, "%.*s%.*s%s", (int)(open - marked), marked,
                 (int)(close - fault), fault, close + strlen("»"));
        compiled query;
        mux_error error = {0};
        cr_expect_not(parse_case(&query, kind, text, &error), "line %u: accepted", row->line);
        cr_expect(error.offset == (size_t)(open - marked) &&
                      error.length == (size_t)(close - fault),
                  "line %u: points at '%.*s'", row->line, (int)error.length, text + error.offset);
        cr_expect(strstr(error.message, row->fields[2]), "line %u: %s", row->line, error.message);
        if (strcmp(kind, "field") != 0)
            cr_expect_eq(error.code, *kind == 'u' ? MUX_ERROR_UNSUPPORTED : MUX_ERROR_QUERY,
                         "line %u", row->line);
        compiled_free(&query);
        cr_expect_not(parse_case(&query, kind, text, NULL),
                      "line %u: accepted without an error to fill in", row->line);
        compiled_free(&query);
    }
    cases_free(&table);
}

Test(xpath, answers_follow_the_standard) {
    case_table table = cases_read("tests/xpath/answers.tsv", 3);
    FOR_EACH_CASE (row, table) {
        compiled query;
        mux_error error;
        cr_assert(compiled_parse(&query, row->fields[0], false, &error) &&
                      compiled_add_field(&query, "v=.", false, &error),
                  "line %u: %s", row->line, error.message);
        mux_buffer expected = {0};
        char *values = strdup(row->fields[2]);
        for (char *rest = strcmp(values, "-") ? values : NULL; rest;)
            mux_buffer_printf(&expected, "{\"v\":\"%s\"}", strsep(&rest, ","));
        char *found = compiled_answer(&query, mux_str_of(row->fields[1]));
        cr_expect_str_eq(found, mux_buffer_terminate(&expected), "line %u: %s", row->line, found);
        free(found);
        free(values);
        mux_buffer_free(&expected);
        compiled_free(&query);
    }
    cases_free(&table);
}

Test(xpath, views_are_narrow) {
    static const char *const names[] = {"-", "attributes", "content", "both"};
    case_table table = cases_read("tests/xpath/views.tsv", 2);
    FOR_EACH_CASE (row, table) {
        compiled query;
        cr_assert(compiled_parse(&query, row->fields[1], false, NULL), "line %u", row->line);
        mux_view view = query.selection.outline.view;
        cr_expect_str_eq(names[!!(view & MUX_ATTRIBUTE) + 2 * !!(view & MUX_TEXT)], row->fields[0],
                         "line %u", row->line);
        compiled_free(&query);
    }
    cases_free(&table);
}

/* The start, `opening` so many times, the middle, `closing` as often, and the end. */
typedef struct shape {
    const char *start, *opening, *middle, *closing, *end;
} shape;

/* The number of formulas, or 0 for a refusal. */
static size_t compile_shape(shape parts, unsigned times, mux_error *error) {
    mux_buffer text = {0};
    mux_buffer_puts(&text, parts.start);
    for (unsigned i = 0; i < times; i++)
        mux_buffer_puts(&text, parts.opening);
    mux_buffer_puts(&text, parts.middle);
    for (unsigned i = 0; i < times; i++)
        mux_buffer_puts(&text, parts.closing);
    mux_buffer_puts(&text, parts.end);
    compiled query;
    size_t size = compiled_parse(&query, mux_buffer_terminate(&text), false, error)
                      ? query.selection.logic->nodes.count
                      : 0;
    compiled_free(&query);
    mux_buffer_free(&text);
    return size;
}

static void expect_linear(shape parts, unsigned times) {
    mux_error error = {0};
    size_t size = compile_shape(parts, times, &error);
    cr_expect(size && size <= 64 * times, "%s: %zu formulas %s", parts.opening, size,
              error.message);
}

Test(xpath, flat_queries_have_no_limit) {
    static const shape shapes[] = {
        {"/", "a//", "b", "", ""},
        {"//a[", "b/../", "b", "", "]"},
        {"", "//a | ", "b", "", ""},
        {"//a[", "b or c and ", "d", "", "]"},
        {"//a[", "@x + 2 * ", "1", "", " = 1]"},
        {"//a[", "-", "@x", "", " = 1]"},
        {"//a", "[b][position() > 1]", "", "", ""},
        {"//a[concat(", "@x, ", ".", "", ")]"},
        {"//a[contains(", "a/", "b", "", ", 'x')]"},
        {"//a/ancestor::b", "[position() > 1][c]", "", "", ""},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(shapes); i++)
        expect_linear(shapes[i], 20000);
}

Test(xpath, nesting_is_linear_up_to_the_limit) {
    static const shape shapes[] = {
        {"", "(", "a", ")", ""},
        {"//", "a[", "b", "]", ""},
        {"//", "a[(b | c)/", "b", " = 1 or @x = true()]", ""},
        {"//", "following-sibling::a[position() != 2 and ", "b", "]", ""},
        {"//", "a[not(contains(", "b", ", 'x'))]", ""},
        {"//", "a[count(", "b", ") mod 2 = 1][last()]", ""},
        {"", "(", "//a", ")[2]/b", ""},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(shapes); i++) {
        mux_error error = {0};
        expect_linear(shapes[i], 60);
        cr_expect(!compile_shape(shapes[i], 20000, &error) && error.code == MUX_ERROR_LIMIT, "%s",
                  shapes[i].opening);
    }
    cr_expect(compile_shape(shapes[0], 200, NULL) && !compile_shape(shapes[0], 201, NULL));
    cr_expect_not(compile_shape((shape){"//a[", "1 = ", "1", "", "]"}, 20000, NULL));
}

Test(xpath, a_far_position_is_one_formula) {
    compiled near, far;
    cr_assert(compiled_parse(&near, "//item[5]", false, NULL) &&
              compiled_parse(&far, "//item[5000]", false, NULL));
    cr_expect_eq(near.selection.logic->nodes.count, far.selection.logic->nodes.count);
    compiled_free(&near);
    compiled_free(&far);
}

Test(xpath, relative_paths_start_at_the_given_context) {
    static const char *const cases[][2] = {
        {"b", "3 "}, {"..", "1 "}, {"/r/b | .", "2 4 "}, {"(//b)[2]", "4 "}};
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++) {
        compiled query = {.selection.logic = mux_logic_new()};
        mux_logic *logic = query.selection.logic;
        mux_parse_options options = {
            .context =
                mux_name(logic, (mux_name_test){MUX_ELEMENT, MUX_NAME_WRITTEN, mux_str_of("a")})};
        cr_assert(
            mux_parse_xpath(logic, mux_str_of(cases[i][0]), &options, &query.selection, NULL));
        char *found = compiled_answer(&query, mux_str_of("<r><a><b/></a><b/></r>"));
        cr_expect_str_eq(found, cases[i][1], "%s: %s", cases[i][0], found);
        free(found);
        compiled_free(&query);
    }
}
