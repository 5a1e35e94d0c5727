#include <criterion/criterion.h>

#include "ir/automata/limit.h"
#include "tests/automata/formats.h"
#include "tests/support/cases.h"

static mux_error refusal(const char *text, format from, format to, uint32_t most_states) {
    mux_error error = {0};
    cr_assert_null(try_convert(text, from, to, most_states, &error), "accepted: %s", text);
    cr_assert_null(try_convert(text, from, to, most_states, NULL));
    return error;
}

Test(errors, point_at_the_fault_and_say_what_to_do) {
    case_table table = cases_read("tests/cases/automata-errors.tsv", 3);
    FOR_EACH_CASE (row, table) {
        format from = row->fields[0][0] == '2' ? WATA : row->fields[0][0] == 'n' ? NSTA : MSO;
        mux_buffer text = {0};
        size_t start = 0, end = 0;
        cases_unmark(row->fields[1], &text, &start, &end);
        mux_error error = refusal(mux_buffer_terminate(&text), from, MX, MUX_DEFAULT_STATES);
        cr_expect(strstr(error.message, row->fields[2]) && error.line && error.offset == start &&
                      error.length == end - start,
                  "line %u: %d+%d: %s", row->line, (int)error.offset, (int)error.length,
                  error.message);
        mux_buffer_free(&text);
    }
    cases_free(&table);
}

Test(errors, a_long_cycle_is_found_and_cut_short) {
    mux_buffer text = {0};
    mux_buffer_puts(&text, "2wata 1 initial $s0 rejecting {");
    for (int i = 0; i < 50000; i++)
        mux_buffer_printf(&text, "$s%d = <child>$s%d,", i, i + 1);
    mux_buffer_puts(&text, "} accepting { $s50000 = $s0 }");
    mux_error error = refusal(mux_buffer_terminate(&text), WATA, MX, MUX_DEFAULT_STATES);
    cr_expect(strstr(error.message, "the cycle $s49999 -> $s50000 -> $s0 -> $s1 ") &&
                  strstr(error.message, " -> ... -> $s49999 has both"),
              "%s", error.message);
    mux_buffer_free(&text);
}

Test(errors, deep_nesting_meets_a_limit) {
    const char *starts[] = {[WATA] = "2wata 1 initial $s rejecting { $s = ", [MSO] = "select x: "};
    for (format from = WATA; from <= MSO; from += MSO - WATA) {
        for (const char *opener = "(!"; *opener; opener++) {
            mux_buffer text = {0};
            mux_buffer_puts(&text, starts[from]);
            for (int i = 0; i < 100000; i++)
                mux_buffer_put(&text, *opener);
            cr_expect_eq(refusal(mux_buffer_terminate(&text), from, MX, 10).code, MUX_ERROR_LIMIT);
            mux_buffer_free(&text);
        }
    }
}

static mux_error expect_limit(const char *text, format from, format to, const char *part) {
    mux_error error = refusal(text, from, to, 40);
    cr_expect(error.code == MUX_ERROR_LIMIT && strstr(error.message, part) &&
                  strstr(error.message, "40 states") && strstr(error.message, "--max-states"),
              "%s", error.message);
    free(convert(text, from, to));
    return error;
}

Test(limit, names_the_stage_and_can_be_raised) {
    expect_limit("<child><child><child><child><child><child>a", MX, NSTA,
                 "from the 2WATA to the NSTA");
    expect_limit(
        "$G : { gfp { $G = [child][parent]$G & <child><child><child><child><child>$G | a } }", MX,
        LFP, "in the greatest fixpoint of $G");
}

Test(limit, points_at_the_subformula) {
    const char *text = "select x: b(x) | (ex1 y, z, w: child(x, y) & child(y, z) & child(z, w) & "
                       "(a(x) <-> a(y) <-> a(z) <-> a(w))) | c(x)";
    mux_error error = expect_limit(text, MSO, MX, "this subformula");
    cr_expect_geq(error.offset, (size_t)(strstr(text, "ex1") - text));
    cr_expect_leq(error.offset + error.length, (size_t)(strstr(text, ") | c") - text));
}

/* The limit can strike at any step, and what gets past it is whole. */
Test(limit, never_changes_a_result) {
    const char *texts[] = {
        [MX] = "$X : { gfp { $X = <left>a | <child><child>(@p & $X) & [right][left]$X } }",
        [MSO] = "select x: ex2 S: x in S & all1 y, z: y in S & child(y, z) -> z in S & a(z)"};
    for (format from = MX; from <= MSO; from += MSO - MX) {
        for (format to = NSTA; to <= LFP; to++) {
            char *expected = convert(texts[from], from, to), *found = NULL;
            uint32_t limit = 0;
            mux_error error = {.code = MUX_ERROR_LIMIT};
            while (!found && error.code == MUX_ERROR_LIMIT)
                found = try_convert(texts[from], from, to, ++limit, &error);
            cr_assert(found, "%s", error.message);
            cr_expect_gt(limit, 5);
            cr_expect_str_eq(found, expected);
            free(found);
            free(expected);
        }
    }
}
