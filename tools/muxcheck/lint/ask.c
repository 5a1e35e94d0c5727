#include "tools/muxcheck/lint/ask.h"

#include "codegen/setup.h"
#include "ir/solver/reductions.h"
#include "tools/muxcheck/wildcards.h"

static bool has_any(mux_str text, const char *bytes) {
    for (; *bytes; bytes++)
        if (memchr(text.data, *bytes, text.size))
            return true;
    return false;
}

/* Whether mux might take the text to mean something else. A variable in a pattern can be any value,
 * where mux's parameters are strings; and XPath 2 orders strings as text, not as numbers. */
static bool may_be_misread(const rule *r, mux_str text) {
    return r->is_unreadable || (r->form == RULE_PATTERN && has_any(text, "$")) ||
           (r->is_xpath2 && has_any(text, "<>") && has_any(text, "'\""));
}

static bool read_pattern(const asker *a, premises *given, const rule *r, mux_str text,
                         mux_selection *selection) {
    mux_parse_options options = {r->bindings.items, r->bindings.count, .strict_namespaces = true,
                                 .context = MUX_TRUE};
    mux_error ignored;
    if (may_be_misread(r, text) ||
        !mux_select_by_text(given->logic, MUX_LANGUAGE_XPATH, text,
                            r->form == RULE_QUERY ? &a->asked->reader.options : &options, selection,
                            &ignored))
        return false;
    given->view |= selection->outline.view;
    return true;
}

static mux_selection any_rival(const asker *a, premises *given, const lint_question *q) {
    mux_formula any = MUX_FALSE;
    for (size_t i = 0; i < q->rivals.count; i++) {
        const rule *r = q->rivals.items[i];
        mux_selection one;
        if (read_pattern(a, given, r,
                         q->by_last_steps && r->step_count ? r->steps->test : r->pattern, &one))
            any = mux_or(given->logic, any, mux_picked(&one));
    }
    return mux_select(given->logic, any, given->view);
}

static verdict solve(asker *a, const lint_question *q, const premises *given, search_goal goal) {
    judge j = {a->asked, given, &a->validator, .goal = goal};
    /* With every spelling allowed, no finding rests on an assumption. */
    mux_problem problem = {given->logic,
                           given->view,
                           goal.assumed,
                           sought_by(given->logic, goal),
                           .schema = a->schema,
                           .any_spacing = a->asked->schema.language == MUX_SCHEMA_XSD,
                           .with_odd_casts = true,
                           .pool = &a->pool,
                           .notes_wildcards = q->wildcard && has_wildcards(a->schema),
                           .is_brief = true,
                           .caller = &j};
    mux_solution solution;
    mux_error error;
    bool ok = mux_solve(&problem, &solution, &error);
    /* Confirming an example means compiling the patterns, so it is done only where needed. */
    if (ok && solution.verdict == MUX_UNDECIDED && (q->example || !solution.is_plausible)) {
        problem.judge = judge_example;
        ok = mux_solve(&problem, &solution, &error);
        solution.is_plausible = false;
    }
    if (!ok) {
        report_error(&error);
        a->failed = true;
    }
    judge_free(&j);
    if (q->example)
        *q->example = j.confirmed;
    else
        witness_free(&j.confirmed);
    if (solution.verdict != MUX_SATISFIABLE && !solution.is_plausible)
        return solution.verdict == MUX_UNSATISFIABLE ? NO : UNKNOWN;
    if (problem.notes_wildcards) {
        mux_str name = wildcard_only_name(problem, solution.wildcard_name);
        mux_buffer_append(q->wildcard, name.data, name.size);
    }
    return YES;
}

verdict ask_about(asker *a, lint_question asked) {
    premises given;
    verdict found = UNKNOWN;
    if (a->failed)
        return found;
    a->failed = !start_premises(a->asked, a->schema, &given);
    mux_selection *first = &given.queries[0], *second = first + 1;
    if (!a->failed && read_pattern(a, &given, asked.subject, asked.subject->pattern, first) &&
        (!asked.also || read_pattern(a, &given, asked.also, asked.also->pattern, second))) {
        if (!asked.also)
            *second = any_rival(a, &given, &asked);
        given.view = mux_view_for_atoms(given.logic, given.view);
        found = solve(a, &asked, &given, (search_goal){given.assumed, first, second, asked.also});
    }
    premises_free(&given);
    return found;
}
