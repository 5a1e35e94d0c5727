#include "tools/muxcheck/decide.h"

#include "frontend/xsd/pattern.h"
#include "ir/solver/reductions.h"
#include "tools/muxcheck/lemmas.h"
#include "tools/muxcheck/wildcards.h"

typedef struct inquiry {
    const request *asked;
    const premises *given;
    watchdog *dog;
    answer *found;
    mux_error *error;
    MUX_ARRAY(mux_str) hints; /* values for the solver to try in an example */
    judge judge;
    mux_validator validator;
    mux_regulars pool;
    mux_formula lemmas; /* MUX_TRUE until some search has needed them */
    bool has_proof;
    bool failed;
} inquiry;

static void fail_memory(inquiry *q) {
    mux_fail_memory(q->error);
    q->failed = true;
}

static mux_judgement ask_judge(void *caller, const mux_candidate *candidate, mux_error *error) {
    return judge_example(&((inquiry *)caller)->judge, candidate, error);
}

static void show_round(void *caller, uint32_t round) {
    atomic_store(&((inquiry *)caller)->dog->round, round);
}

/* Adds a string that probably matches a PCRE pattern. The sampler reads XML Schema's patterns,
 * which are near enough once anchors and inline options are removed. */
static void add_hint(inquiry *q, mux_str pattern) {
    mux_buffer plain = {0}, sample = {0};
    for (const char *at = pattern.data; *at; at++) {
        size_t options = strncmp(at, "(?", 2) == 0 ? 2 + strspn(at + 2, "imsx") : 0;
        bool opens_class = at > pattern.data && at[-1] == '[';
        if (*at == '\\' && at[1]) {
            mux_buffer_append(&plain, at, strchr("bAZz", at[1]) ? 0 : 2);
            at++;
        } else if (options && (at[options] == ')' || at[options] == ':')) {
            at += options;
            mux_buffer_puts(&plain, *at == ':' ? "(" : "");
        } else if (*at != '$' && (*at != '^' || opens_class)) {
            mux_buffer_put(&plain, *at);
        }
    }
    mux_xsd_sample_pattern(mux_buffer_str(&plain), &sample);
    if (!MUX_PUSH(q->hints, mux_arena_str(&q->given->logic->arena, mux_buffer_str(&sample))))
        fail_memory(q);
    mux_buffer_free(&plain);
    mux_buffer_free(&sample);
}

/* Looks through the value tests for parameters, and for constant patterns to take hints from. */
static void survey_tests(inquiry *q) {
    const mux_logic *logic = q->given->logic;
    for (size_t i = 0; i < logic->values.count; i++) {
        mux_value_test test = logic->values.items[i];
        for (const mux_term *term = test.terms; term < test.terms + test.count; term++) {
            q->found->has_parameters |= is_parameter(term);
            const mux_term *pattern =
                term - (term->op == MUX_TERM_MATCHES ? term->operands - 1 : 0);
            if (pattern != term && pattern->op == MUX_TERM_STRING)
                add_hint(q, pattern->text);
        }
    }
}

static bool is_xsd(const request *asked) {
    return asked->schema.path && asked->schema.language == MUX_SCHEMA_XSD;
}

static mux_problem problem_of(inquiry *q, search_goal goal, mux_formula prefixes) {
    const premises *given = q->given;
    mux_logic *logic = given->logic;
    return (mux_problem){.logic = logic,
                         .view = given->view,
                         .assumed =
                             mux_and(logic, mux_and(logic, goal.assumed, prefixes), q->lemmas),
                         .sought = sought_by(logic, goal),
                         .context_mark = given->context_mark,
                         .schema = given->schema,
                         .any_spacing = q->asked->any_spacing && is_xsd(q->asked),
                         .with_odd_casts = q->asked->any_type,
                         .pool = &q->pool,
                         .most_bytes = q->asked->most_bytes,
                         .hints = q->hints.items,
                         .hint_count = q->hints.count,
                         .judge = ask_judge,
                         .on_round = show_round,
                         .caller = q};
}

static bool has_odd_casts(const mux_schema *schema) {
    for (size_t i = 0; schema && i < schema->type_count; i++)
        if (schema->types[i].is_odd_cast)
            return true;
    return false;
}

/* Whether the proof still holds with this option of the problem set. It stays set only if so. */
static bool stands_with(mux_problem *problem, bool *option) {
    *option = true;
    *option = mux_is_soon_refuted(*problem);
    return *option;
}

/* Tries a proof again without each assumption, and keeps only those that it may need. Usually it
 * needs none, so dropping them all is tried first. */
static void note_assumptions(inquiry *q, search_goal goal) {
    const premises *given = q->given;
    mux_problem wider = problem_of(q, goal, given->prefixes),
                widest = problem_of(q, goal, MUX_TRUE);
    bool spacing = is_xsd(q->asked) && !wider.any_spacing && given->logic->values.count;
    bool types = !wider.with_odd_casts && has_odd_casts(given->schema);
    bool prefixes = given->prefixes != MUX_TRUE;
    mux_formula without_prefixes = widest.assumed;
    widest.any_spacing |= spacing;
    widest.with_odd_casts |= types;
    if (spacing + types + prefixes > 1 && mux_is_soon_refuted(widest))
        return;
    q->found->assumes_spacing |= spacing && !stands_with(&wider, &wider.any_spacing);
    q->found->assumes_types |= types && !stands_with(&wider, &wider.with_odd_casts);
    wider.assumed = without_prefixes;
    q->found->assumes_prefixes |= prefixes && !mux_is_soon_refuted(wider);
}

static mux_solution solve(inquiry *q, search_goal goal) {
    mux_problem problem = problem_of(q, goal, q->given->prefixes);
    mux_solution solution = {.verdict = MUX_UNDECIDED};
    q->failed = q->failed || !mux_solve(&problem, &solution, q->error);
    return solution;
}

/* An example reads better if it uses no wildcard of the schema. If all do, the first one stays. */
static void avoid_wildcard(inquiry *q, search_goal goal, mux_solution *solution) {
    mux_problem problem = problem_of(q, goal, q->given->prefixes);
    problem.declared_name = &solution->wildcard_name;
    problem.is_brief = true;
    witness first = q->judge.confirmed;
    q->judge.confirmed = (witness){0};
    mux_solution plainer;
    if (mux_solve(&problem, &plainer, NULL) && plainer.verdict == MUX_SATISFIABLE) {
        *solution = plainer;
        witness_free(&first);
    } else {
        witness_free(&q->judge.confirmed);
        q->judge.confirmed = first;
    }
}

/* Whether some document meets the goal. It then becomes the answer's example. */
static verdict look_for(inquiry *q, search_goal goal) {
    answer *found = q->found;
    goal.assumed = mux_and(q->given->logic, goal.assumed, q->given->assumed);
    q->judge = (judge){q->asked, q->given, &q->validator, .goal = goal};
    mux_solution solution = solve(q, goal);
    if (solution.reason.code == MUX_ERROR_UNSUPPORTED && q->lemmas == MUX_TRUE) {
        q->lemmas = computed_lemmas(q->given, &q->pool);
        if (q->lemmas != MUX_TRUE)
            solution = solve(q, goal);
    }
    if (solution.verdict == MUX_SATISFIABLE && solution.wildcard_name.data)
        avoid_wildcard(q, goal, &solution);
    judge_free(&q->judge);
    witness_free(&found->example);
    found->example = q->judge.confirmed;
    found->omitted_default =
        solution.omitted_default ? solution.omitted_default->name.name.data : NULL;
    found->confirm_ms += q->judge.milliseconds;
    if (solution.verdict == MUX_SATISFIABLE && q->asked->question == QUESTION_SAT)
        found->wildcard_name =
            wildcard_only_name(problem_of(q, goal, q->given->prefixes), solution.wildcard_name)
                .data;
    if (solution.verdict == MUX_SATISFIABLE)
        return YES;
    if (solution.verdict == MUX_UNDECIDED) {
        found->reason = solution.reason;
        return UNKNOWN;
    }
    q->has_proof = true;
    note_assumptions(q, goal);
    return NO;
}

static verdict opposite(verdict of) {
    return of == UNKNOWN ? of : of == YES ? NO : YES;
}

/* The conjunction of two verdicts, of which the first is not NO. */
static verdict both(verdict first, verdict second) {
    return second == YES ? first : second;
}

static verdict is_subset(inquiry *q, const mux_selection *a, const mux_selection *b) {
    return opposite(look_for(q, (search_goal){MUX_TRUE, a, b, false}));
}

static verdict is_equivalent(inquiry *q, const mux_selection *a, const mux_selection *b) {
    verdict forwards = is_subset(q, a, b);
    verdict whole = forwards == NO ? NO : both(forwards, is_subset(q, b, a));
    if (whole == NO)
        q->found->only_in = forwards == NO ? "A" : "B";
    return whole;
}

static verdict is_certain(inquiry *q, const reference *node) {
    mux_logic *logic = q->given->logic;
    verdict selected = is_subset(q, &node->selection, &q->given->queries[0]);
    if (selected == NO || !node->is_path)
        return selected;
    mux_formula missing = mux_not(logic, mux_somewhere(logic, node->selection.selected));
    return both(selected, opposite(look_for(q, (search_goal){.assumed = missing})));
}

static verdict list_certain(inquiry *q) {
    answer *found = q->found;
    bool complete = true;
    found->is_list = true;
    for (size_t i = 0; i < q->given->candidates.count && !q->failed; i++) {
        const reference *node = &q->given->candidates.items[i];
        verdict certain = is_certain(q, node);
        complete &= certain != UNKNOWN;
        if (certain == YES && !MUX_PUSH(found->certain, node->text))
            fail_memory(q);
    }
    witness_free(&found->example);
    found->omitted_default = NULL;
    return !complete ? UNKNOWN : found->certain.count ? YES : NO;
}

static verdict ask(inquiry *q) {
    mux_logic *logic = q->given->logic;
    const mux_selection *a = &q->given->queries[0], *b = a + 1;
    mux_selection root = mux_select(logic, mux_is_root(logic), MUX_VIEW_ELEMENTS);
    switch (q->asked->question) {
    case QUESTION_SAT:
        return look_for(q, (search_goal){MUX_TRUE, .first = a});
    case QUESTION_SUBSET:
        return is_subset(q, a, b);
    case QUESTION_EQUIV:
        return is_equivalent(q, a, b);
    case QUESTION_DISJOINT:
        return opposite(look_for(q, (search_goal){MUX_TRUE, a, b, true}));
    case QUESTION_CONSISTENT:
        return look_for(q, (search_goal){MUX_TRUE, .first = &root});
    case QUESTION_IMPLIES:
        return is_subset(q, &root, a);
    default:
        return q->asked->node ? is_certain(q, q->given->candidates.items) : list_certain(q);
    }
}

static bool is_vacuous(inquiry *q) {
    const request *asked = q->asked;
    const mux_schema *schema = q->given->schema;
    if (schema && !schema->states[schema->start].edge_count)
        return true;
    search_goal any_document = {.assumed = q->given->assumed};
    return (asked->constraints.count || asked->identifiers.count || asked->views.count) &&
           mux_is_soon_refuted(problem_of(q, any_document, q->given->prefixes));
}

bool decide(const request *asked, const premises *given, watchdog *dog, answer *found,
            mux_error *error) {
    double start = milliseconds_now();
    atomic_store(&dog->solving_since, start);
    *found = (answer){0};
    inquiry q = {asked,
                 given,
                 dog,
                 found,
                 .error = error,
                 .validator.source = asked->schema,
                 .lemmas = MUX_TRUE};
    survey_tests(&q);
    found->verdict = ask(&q);
    if (!q.has_proof || found->verdict == UNKNOWN || found->example.xml.size)
        found->assumes_prefixes = found->assumes_spacing = found->assumes_types = false;
    else
        found->is_vacuous = asked->question != QUESTION_CONSISTENT && is_vacuous(&q);
    found->solve_ms = milliseconds_now() - start;
    free(q.hints.items);
    mux_validator_free(&q.validator);
    mux_regulars_free(&q.pool);
    return !q.failed;
}
