/* Abstraction refinement. An attempt builds an automaton, searches it, and has the judge try the
 * tree that it finds. If that fails, a later attempt adds a remedy for the likely cause. */
#include "ir/solver/solver.h"

#include <stdio.h>

#include "ir/logic/mark.h"
#include "ir/logic/rewrite.h"
#include "ir/solver/axioms.h"
#include "ir/solver/example/guesses.h"
#include "ir/solver/reductions.h"
#include "ir/solver/share.h"

enum {
    MOST_COUNT_STATES = 256,
    FIRST_BYTES = 16 << 20,
    GROWTH_PER_TURN = 8,
    MOST_BRIEF_WORK = 500000, /* nodes */
    MOST_INVALID_GUESSES = 4  /* a validator is slow */
};

/* Doubts: why an example may have failed. */
enum {
    DOUBT_TEXT = 1,
    DOUBT_VALIDITY = 2,
    DOUBT_OPAQUE = 4,
    DOUBT_MARK = 8,
    DOUBT_GROUPS = 16
};

/* Remedies. The first two keep every real document. The others narrow the search, so that finding
 * nothing proves nothing. */
enum {
    TEXT_AXIOMS = 1,
    COUNT_MORE = 2,
    TEXT_FROM_ONE_CHILD = 4,
    SOME_ID = 8,
    WITHOUT_OPAQUE = 16,
    IN_ORDER = 32 /* every remedy that narrows the search brings this one with it */
};

static bool can_prove(unsigned remedies) {
    return !(remedies & ~(unsigned)(TEXT_AXIOMS | COUNT_MORE));
}

/* In order. One is made only if all of its doubts have arisen. */
static const struct attempt {
    unsigned doubts, remedies;
} attempts[] = {{0, 0},
                {DOUBT_VALIDITY | DOUBT_GROUPS, IN_ORDER},
                {DOUBT_TEXT, TEXT_AXIOMS},
                {DOUBT_TEXT, TEXT_AXIOMS | TEXT_FROM_ONE_CHILD},
                {DOUBT_VALIDITY | DOUBT_GROUPS, COUNT_MORE},
                {DOUBT_VALIDITY, SOME_ID},
                {DOUBT_VALIDITY | DOUBT_TEXT, SOME_ID | TEXT_AXIOMS | TEXT_FROM_ONE_CHILD},
                {DOUBT_OPAQUE, WITHOUT_OPAQUE},
                {DOUBT_MARK, WITHOUT_OPAQUE}};

typedef struct solver {
    const mux_problem *problem;
    mux_solution *solution;
    mux_error *error;
    mux_regulars *pool;
    mux_formula goal;
    unsigned doubts, remedies;
    mux_error invalidity;
} solver;

/* A count too large to unfold becomes a mark, and "at least one" if it implies that. */
static mux_formula weaken_count(mux_logic *logic, mux_formula_node node, void *context) {
    (void)context;
    if (node.op != MUX_OP_COUNT && node.op != MUX_OP_NTH)
        return mux_rebuild(logic, node);
    char name[32];
    snprintf(name, sizeof name, "count %u", mux_rebuild(logic, node));
    mux_counts weaker = {logic->counts.items[node.index].least > 0, MUX_UNBOUNDED, 1, 0};
    return mux_and(logic, mux_mark(logic, name),
                   node.op == MUX_OP_COUNT ? mux_count(logic, node.way, node.a, weaker)
                                           : mux_nth(logic, node.way, node.a, node.b, weaker));
}

static bool remove_counts(mux_logic *logic, mux_formula *goal, mux_error *error) {
    return !logic->counts.count ||
           mux_unfold_counts(logic, MOST_COUNT_STATES, true, goal, 1, NULL) ||
           (mux_rewrite(logic, weaken_count, NULL, goal, 1, error) &&
            mux_unfold_counts(logic, MOST_COUNT_STATES, true, goal, 1, error));
}

static bool state_goal(solver *s) {
    const mux_problem *problem = s->problem;
    mux_logic *logic = problem->logic;
    s->goal = mux_and(logic, problem->assumed, mux_somewhere(logic, problem->sought));
    if (!mux_split_values(logic, s->pool, problem->view, &s->goal, 1, s->error) ||
        !remove_counts(logic, &s->goal, s->error))
        return false;
    if (problem->view & MUX_ATTRIBUTE)
        s->goal = mux_and(logic, s->goal, mux_attribute_axioms(logic, problem->schema != NULL));
    for (size_t i = 0; problem->schema && i < problem->schema->type_count; i++)
        s->doubts |= problem->schema->types[i].all.count ? DOUBT_GROUPS : 0;
    if (problem->schema)
        s->goal = mux_and(logic, s->goal, mux_namespace_axioms(logic, problem->schema));
    return true;
}

static unsigned doubt_about(const solver *s, const mux_state *state) {
    if (state->transition != MUX_GO_VALUE || state->formula == s->problem->context_mark)
        return 0;
    mux_value_atom atom = mux_value_atom_of(s->problem->logic->values.items[state->index]);
    if (atom.kind == MUX_ATOM_PREDICATE)
        return atom.subject.kinds ? 0 : DOUBT_TEXT;
    return atom.kind == MUX_ATOM_OPAQUE ? DOUBT_OPAQUE
           : atom.kind == MUX_ATOM_MARK ? DOUBT_MARK
                                        : 0;
}

static bool build_automaton(solver *s, unsigned remedies, mux_wata *wata) {
    const mux_problem *problem = s->problem;
    mux_logic *logic = problem->logic;
    mux_formula goal = s->goal;
    if (remedies & TEXT_AXIOMS)
        goal = mux_and(logic, goal, mux_text_axioms(logic, problem->view));
    if (remedies & TEXT_FROM_ONE_CHILD)
        goal = mux_and(logic, goal, mux_text_from_one_child(logic, problem->view));
    if (remedies & SOME_ID)
        goal = mux_and(logic, goal, mux_some_id(logic, problem->schema, problem->view));
    if (!mux_fix_view(logic, problem->view, &goal, 1, s->error) ||
        !mux_use_binary_moves(logic, &goal, 1, s->error) ||
        !mux_share_recursion(logic, &goal, s->error) ||
        !mux_wata_build(logic, &goal, 1, wata, s->error))
        return false;
    for (mux_state *state = wata->states.items; state < wata->states.items + wata->states.count;
         state++) {
        unsigned doubt = doubt_about(s, state);
        s->doubts |= doubt;
        if (remedies & WITHOUT_OPAQUE && doubt & (DOUBT_OPAQUE | DOUBT_MARK)) {
            state->transition = MUX_GO_TRUE; /* neither it nor its negation may be relied on */
            state->negated = true;
        }
    }
    return true;
}

static mux_judgement judge(solver *s, const mux_realisation *realisation) {
    const mux_problem *problem = s->problem;
    mux_buffer xml = {0};
    mux_example_write(&realisation->example, &xml);
    mux_candidate candidate = {
        mux_buffer_str(&xml),
        realisation->context ? mux_example_locate(problem->logic, realisation->context) : MUX_FALSE,
        realisation->parameters.items, realisation->parameters.count};
    mux_judgement judgement = MUX_NOT_JUDGED;
    if (xml.failed)
        mux_fail_memory(s->error);
    else
        judgement = problem->judge(problem->caller, &candidate, s->error);
    if (judgement == MUX_NOT_VALID) {
        s->doubts |= DOUBT_VALIDITY;
        s->invalidity = *s->error;
    }
    mux_buffer_free(&xml);
    return judgement;
}

static bool judge_guesses(solver *s, const mux_alphabet *alphabet, mux_realisation *realisation) {
    mux_guesser guesser;
    bool ok = mux_guesser_init(&guesser, alphabet, s->problem->hints, s->problem->hint_count,
                               realisation) ||
              mux_fail_memory(s->error);
    for (unsigned invalid = 0; ok && invalid < MOST_INVALID_GUESSES;) {
        mux_judgement judgement = judge(s, realisation);
        ok = judgement != MUX_NOT_JUDGED;
        invalid += judgement == MUX_NOT_VALID;
        if (judgement == MUX_CONFIRMED) {
            s->solution->verdict = MUX_SATISFIABLE;
            s->solution->omitted_default =
                mux_example_omitted_default(&realisation->example, s->problem->logic);
        }
        if (judgement == MUX_CONFIRMED || !mux_guess_again(&guesser))
            break;
    }
    mux_guesser_free(&guesser);
    return ok;
}

static void note_wildcard_name(solver *s, const mux_alphabet *alphabet,
                               const mux_example *example) {
    const mux_intern *tested = &alphabet->fields[MUX_PART_LOCAL].words;
    s->solution->wildcard_name = (mux_str){0};
    for (size_t i = example->nodes.count; s->problem->schema && i--;) {
        const mux_example_node *node = example->nodes.items[i];
        mux_str name = node->name[MUX_PART_LOCAL];
        if (node->type && mux_is_wildcard(node->type) &&
            mux_intern_find(tested, name.data, name.size) != MUX_NONE)
            s->solution->wildcard_name = mux_arena_str(&s->problem->logic->arena, name);
    }
}

static bool try_example(solver *s, mux_search *search) {
    const mux_alphabet *alphabet = &search->nta->alphabet;
    mux_sketch sketch = {0};
    mux_realisation realisation = {0};
    bool ok = mux_sketch_tree(search, &sketch, s->error) &&
              mux_realise(alphabet, &sketch, s->problem->context_mark, &realisation, s->error) &&
              (!s->problem->judge || judge_guesses(s, alphabet, &realisation));
    note_wildcard_name(s, alphabet, &realisation.example);
    mux_realisation_free(&realisation);
    free(sketch.items);
    return ok;
}

/* Sets `outgrown` if it failed because its diagrams needed more than `bytes`. */
static bool search_within(solver *s, const mux_wata *wata, mux_ordering ordering, size_t bytes,
                          bool *found, bool *outgrown) {
    const mux_problem *problem = s->problem;
    mux_nta nta;
    mux_universe universe = {0};
    mux_search search = {0};
    bool ok = mux_nta_build(wata, s->pool, problem->view, ordering, bytes, &nta, s->error);
    nta.alphabet.any_spacing = problem->any_spacing;
    mux_universe_options options = {!can_prove(s->remedies)    ? MUX_OTHERS_IN_ORDER
                                    : s->remedies & COUNT_MORE ? MUX_COUNT_MORE
                                                               : MUX_OTHERS_REPEAT,
                                    problem->with_odd_casts, problem->declared_name};
    ok = ok && mux_universe_build(&nta.alphabet, problem->schema, options, &universe, s->error) &&
         mux_search_start(&search, &nta, &universe, s->error);
    while (ok && (!search.round || !search.done)) {
        ok = mux_search_round(&search, s->error);
        if (ok && problem->is_brief && mux_bdd_work(nta.session) > MOST_BRIEF_WORK)
            ok = mux_fail(s->error, MUX_ERROR_LIMIT, "no answer within a brief search");
        if (problem->on_round)
            problem->on_round(problem->caller, search.round);
    }
    *found = search.found;
    ok = ok && (!search.found || !(problem->judge || problem->notes_wildcards) ||
                try_example(s, &search));
    *outgrown =
        !ok && s->error->code == MUX_ERROR_LIMIT && nta.session && mux_bdd_failed(nta.session);
    mux_search_free(&search);
    mux_universe_free(&universe);
    mux_nta_free(&nta);
    return ok;
}

/* A bad order of variables can cost exponentially more than a good one, so each gets its turn
 * before any gets more room. */
static bool search_in_turns(solver *s, const mux_wata *wata, bool *found) {
    size_t most = s->problem->most_bytes;
    most = most && most < MUX_BDD_MOST_BYTES ? most : MUX_BDD_MOST_BYTES;
    most = s->problem->is_brief && most > FIRST_BYTES ? FIRST_BYTES : most;
    for (size_t bytes = FIRST_BYTES;; bytes *= GROWTH_PER_TURN) {
        for (mux_ordering ordering = 0; ordering < MUX_ORDERING_COUNT; ordering++) {
            bool outgrown;
            bool ok =
                search_within(s, wata, ordering, bytes < most ? bytes : most, found, &outgrown);
            if (!outgrown)
                return ok;
        }
        if (bytes >= most)
            return false;
    }
}

static bool run_attempt(solver *s, unsigned remedies) {
    mux_wata wata = {0};
    bool found = false;
    s->remedies = remedies;
    bool ok = build_automaton(s, remedies, &wata) && search_in_turns(s, &wata, &found);
    ok = ok && (!s->pool->failed || mux_fail_memory(s->error));
    s->solution->is_plausible =
        ok && found && !(s->doubts & (DOUBT_OPAQUE | DOUBT_MARK | DOUBT_TEXT));
    if (ok && !found && can_prove(remedies))
        s->solution->verdict = MUX_UNSATISFIABLE;
    mux_wata_free(&wata);
    return ok;
}

static void explain(const solver *s, mux_error *reason) {
    const char *culprit =
        s->doubts & DOUBT_OPAQUE ? "a computed value, or a pattern that is not regular"
        : s->doubts & DOUBT_MARK ? "a join, an aggregate, or a count or position that is too large"
        : s->doubts & DOUBT_TEXT ? "how an element's text is made up of its descendants'"
                                 : "names and values that no example found could meet together";
    if (s->doubts & DOUBT_VALIDITY)
        mux_fail(
            reason, MUX_ERROR_UNSUPPORTED,
            "the answer hangs on what only a validator can tell, and no example passed: %.400s",
            s->invalidity.message);
    else
        mux_fail(reason, MUX_ERROR_UNSUPPORTED, "the answer hangs on %s", culprit);
}

bool mux_solve(const mux_problem *problem, mux_solution *solution, mux_error *error) {
    mux_error failure = {0};
    mux_regulars own_pool = {0};
    solver s = {problem, solution, &failure, .pool = problem->pool ? problem->pool : &own_pool};
    *solution = (mux_solution){.verdict = MUX_UNDECIDED};
    bool ok = state_goal(&s);
    for (size_t i = 0; ok && i < MUX_COUNT_OF(attempts) && solution->verdict == MUX_UNDECIDED; i++)
        if ((s.doubts & attempts[i].doubts) == attempts[i].doubts &&
            (problem->judge || can_prove(attempts[i].remedies)))
            ok = run_attempt(&s, attempts[i].remedies);
    mux_regulars_free(&own_pool);
    if (!ok)
        solution->reason = failure;
    else if (solution->verdict == MUX_UNDECIDED)
        explain(&s, &solution->reason);
    bool is_answer = ok || failure.code == MUX_ERROR_LIMIT || failure.code == MUX_ERROR_MEMORY;
    return is_answer || mux_pass_on(&failure, error);
}

bool mux_is_soon_refuted(mux_problem problem) {
    problem.judge = NULL;
    problem.is_brief = true;
    mux_solution solution;
    return mux_solve(&problem, &solution, NULL) && solution.verdict == MUX_UNSATISFIABLE;
}
