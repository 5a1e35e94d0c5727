/* BuDDy's pitfalls, and what the solver makes of a limit. */
#include <criterion/criterion.h>
#include <criterion/redirect.h>
#include <sys/resource.h>

#include "ir/symbolic/bdd.h"
#include "runtime/support/buffer.h"
#include "tests/solver/ask.h"

/* The first half of the variables equals the second, which takes 2^half nodes. */
static mux_bdd halves_agree(mux_bdd_session *session, uint32_t half) {
    size_t mark = mux_bdd_mark(session);
    mux_bdd all = MUX_BDD_TRUE;
    for (uint32_t i = 0; i < half; i++) {
        mux_bdd same =
            mux_bdd_iff(session, mux_bdd_literal(i, true), mux_bdd_literal(half + i, true));
        all = mux_bdd_release_but(session, mark, mux_bdd_and(session, all, same));
    }
    return all;
}

Test(bdd, a_full_table_is_reported_and_spoils_no_later_session, .init = cr_redirect_stdout) {
    mux_error error;
    mux_bdd_session *session = mux_bdd_open(40, 1 << 20, &error);
    cr_assert_null(mux_bdd_open(1, 0, NULL));
    halves_agree(session, 20);
    cr_assert_not(mux_bdd_check(session, &error));
    cr_assert_eq(error.code, MUX_ERROR_LIMIT);
    mux_bdd_close(session);

    session = mux_bdd_open(40, 0, &error);
    mux_bdd agree = halves_agree(session, 14);
    bool used[40] = {false};
    mux_bdd_support(session, agree, used);
    cr_assert(mux_bdd_check(session, &error));
    cr_assert_eq(mux_bdd_size(agree), 3 * (1 << 14) - 3);
    cr_assert(used[0] && used[27] && !used[28]);
    mux_bdd_close(session);
    fflush(stdout);
    cr_assert_stdout_eq_str("");
}

/* An earlier session leaves dangling pointers in BuDDy, which a failed start must not free. */
Test(bdd, memory_may_run_out_at_any_stage_of_opening) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    cr_skip_test("a sanitizer cannot run under a limit on memory");
#endif
    mux_bdd_session *session = mux_bdd_open(4, 0, NULL);
    cr_assert_not_null(mux_bdd_substitution_new(session));
    mux_bdd_close(session);

    struct rlimit before;
    cr_assert_eq(getrlimit(RLIMIT_DATA, &before), 0);
    unsigned failures = 0;
    for (session = NULL; !session; failures += !session) {
        mux_error error;
        setrlimit(RLIMIT_DATA, &(struct rlimit){(rlim_t)(failures + 1) << 20, before.rlim_max});
        session = mux_bdd_open(400, 0, &error);
        setrlimit(RLIMIT_DATA, &before);
        cr_assert(session || error.code == MUX_ERROR_MEMORY, "%s", error.message);
    }
    cr_assert_gt(failures, 0);
    cr_assert_eq(mux_bdd_size(halves_agree(session, 4)), 3 * (1 << 4) - 3);
    mux_bdd_close(session);
}

Test(bdd, too_many_variables_are_a_limit) {
    mux_error error;
    cr_assert_null(mux_bdd_open(MUX_BDD_MOST_VARIABLES + 1, 0, &error));
    cr_assert_eq(error.code, MUX_ERROR_LIMIT);
}

/* Siblings that count in binary from all zeros to all ones. */
static void write_counter(int bits, mux_buffer *out) {
    mux_buffer_puts(out, "$Q : { lfp { $C0 = true, $Z0 = true");
    for (int i = 0; i < bits; i++)
        mux_buffer_printf(out, ", $C%d = $C%d & @b%d, $Z%d = $Z%d & !@b%d", i + 1, i, i, i + 1, i,
                          i);
    mux_buffer_puts(out, " }, lfp { $Step = true");
    for (int i = 0; i < bits; i++)
        mux_buffer_printf(out, " & (<right>@b%d <-> !(@b%d <-> $C%d))", i, i, i);
    mux_buffer_printf(out, " }, lfp { $Q = $Z%d & <($Step?; right)*>$C%d } }", bits, bits);
}

Test(limits, little_memory_gives_no_verdict_or_the_right_one) {
    unsigned stopped = 0, solved = 0;
    for (int bits = 2; bits <= 14; bits += 3) {
        mux_buffer query = {0};
        write_counter(bits, &query);
        reply got = ask((question){mux_buffer_terminate(&query), .most_bytes = 1});
        if (got.solution.verdict == MUX_UNDECIDED)
            stopped += got.solution.reason.code == MUX_ERROR_LIMIT;
        else
            solved +=
                got.solution.verdict == MUX_SATISFIABLE && got.example_size == (1U << bits) + 1;
        mux_buffer_free(&query);
    }
    cr_assert(stopped > 0 && solved > 0 && stopped + solved == 5, "%u and %u", stopped, solved);
}

/* A full binary tree of depth 17. */
Test(limits, an_example_too_large_to_make_gives_no_verdict) {
    mux_buffer query = {0};
    mux_buffer_puts(&query, "$X17 : { lfp { $X0 = true");
    for (int i = 1; i <= 17; i++)
        mux_buffer_printf(&query, ", $X%d = <fchild>($X%d & <right>$X%d)", i, i - 1, i - 1);
    mux_buffer_puts(&query, " } }");
    mux_solution solution = ask((question){mux_buffer_terminate(&query)}).solution;
    cr_assert_eq(solution.verdict, MUX_UNDECIDED);
    cr_assert(strstr(solution.reason.message, "more than 100000 nodes"), "%s",
              solution.reason.message);
    mux_buffer_free(&query);
}
