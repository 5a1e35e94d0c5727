/* Datalog's magic sets, on the automaton. A state's demand is the nodes where its answer is needed:
 * in `a & b`, b is needed only where a holds, and in `<child>a`, a only below a demanded node. */
#include "ir/loop/candidates.h"

#include "ir/wata/wata.h"
#include "runtime/abi/plan.h"

/* Where many rules share a state, the union of their demands costs more than the tests it spares.
 */
enum {
    MOST_USERS = 4
};

typedef struct facts {
    /* Value tests run in the order of their ranks: 1 + the first state that has the test. These are
     * the lowest and highest rank that this state leads to; both 0 if it leads to no test. */
    uint32_t first_test, last_test;
    uint32_t first_expression; /* the lowest among the tests that are expressions */
    mux_formula optimistic;    /* where it would hold if every value test came out in its favour */
    mux_formula demand;
    uint32_t users;       /* that have added to the demand */
    mux_formula variable; /* stands for the demand in a recursive component */
} facts;

typedef struct analysis {
    mux_logic *logic;
    const mux_state *states;
    facts *facts;
    uint32_t *ranks; /* of each value test */
    mux_formula *candidates;
    /* Expressions get a pass of their own, in which all plain tests may guard them. An expression
     * may raise an error, so it must not lose a guard just because a plain test beside it has a low
     * rank. */
    bool is_for_expressions;
    bool may_widen; /* no test of this pass can raise an error, so it may run on more nodes */
} analysis;

static uint32_t first_rank(const analysis *an, mux_state_id id) {
    return an->is_for_expressions ? an->facts[id].first_expression : an->facts[id].first_test;
}

static bool is_expression(const analysis *an, const mux_state *state) {
    return mux_expression_of_test(an->logic->values.items[state->index]);
}

/* The runtime knows the context node, so the test for it needs no candidates. */
static void add_candidates(analysis *an, const mux_state *test, mux_formula nodes) {
    if (!mux_is_context_test(an->logic->values.items[test->index]))
        an->candidates[test->index] = mux_or(an->logic, an->candidates[test->index], nodes);
}

static mux_formula exact(const analysis *an, mux_state_id id) {
    const mux_state *state = &an->states[id];
    return state->is_dual ? mux_not(an->logic, state->formula) : state->formula;
}

static uint32_t earlier(uint32_t a, uint32_t b) {
    return !a || (b && b < a) ? b : a;
}

static void widen(facts *span, const facts *part) {
    span->first_test = earlier(span->first_test, part->first_test);
    span->first_expression = earlier(span->first_expression, part->first_expression);
    if (part->last_test > span->last_test)
        span->last_test = part->last_test;
}

static void span_tests(analysis *an, mux_component component) {
    facts span = {0};
    for (mux_state_id id = component.first; id < component.first + component.count; id++) {
        const mux_state *state = &an->states[id];
        if (state->transition == MUX_GO_VALUE) {
            if (!an->ranks[state->index])
                an->ranks[state->index] = id + 1;
            uint32_t rank = an->ranks[state->index];
            widen(&span,
                  &(facts){rank, rank, .first_expression = is_expression(an, state) ? rank : 0});
        }
        if (state->a != MUX_NONE)
            widen(&span, &an->facts[state->a]);
        if (state->b != MUX_NONE)
            widen(&span, &an->facts[state->b]);
    }
    for (uint32_t i = 0; i < component.count; i++)
        an->facts[component.first + i] = span;
}

static mux_formula optimistic_step(const analysis *an, const mux_state *state) {
    switch (state->transition) {
    case MUX_GO_AND:
        return mux_and(an->logic, an->facts[state->a].optimistic, an->facts[state->b].optimistic);
    case MUX_GO_OR:
        return mux_or(an->logic, an->facts[state->a].optimistic, an->facts[state->b].optimistic);
    case MUX_GO_SOME:
        return mux_some(an->logic, state->way, an->facts[state->a].optimistic);
    case MUX_GO_ALL:
        return mux_all(an->logic, state->way, an->facts[state->a].optimistic);
    default:
        return MUX_TRUE;
    }
}

static void find_optimistic(analysis *an, mux_component component) {
    mux_state_id end = component.first + component.count;
    mux_fixpoint fixpoint = component.accepting ? MUX_GREATEST : MUX_LEAST;
    bool has_tests = an->facts[component.first].last_test;
    for (mux_state_id id = component.first; id < end; id++)
        an->facts[id].optimistic = !has_tests ? exact(an, id)
                                   : component.recursive
                                       ? mux_declare(an->logic, (mux_str){0}, fixpoint)
                                       : optimistic_step(an, &an->states[id]);
    for (mux_state_id id = component.first; has_tests && component.recursive && id < end; id++)
        mux_define(an->logic, an->facts[id].optimistic, optimistic_step(an, &an->states[id]));
}

/* Whether a name keeps the state's tests from most nodes, whatever its demand. */
static bool is_narrowed_by_name(const analysis *an, const mux_state *state) {
    state = mux_state_moves(state) ? &an->states[state->a] : state;
    if (state->transition != MUX_GO_AND && state->transition != MUX_GO_OR)
        return false;
    const mux_state *a = &an->states[state->a], *b = &an->states[state->b];
    const mux_state *name = a->transition == MUX_GO_NAME ? a : b;
    return name->transition == MUX_GO_NAME && name->negated == (state->transition == MUX_GO_OR) &&
           an->logic->names.items[name->index].match != MUX_NAME_ANY;
}

static void require(analysis *an, mux_state_id id, mux_formula where) {
    bool is_common = ++an->facts[id].users > MOST_USERS && an->may_widen &&
                     is_narrowed_by_name(an, &an->states[id]);
    an->facts[id].demand = is_common ? MUX_TRUE : mux_or(an->logic, an->facts[id].demand, where);
}

/* Where the `other` operand leaves the answer of a conjunction or disjunction open. Its exact value
 * may be used only if all its tests run first, or two tests could wait for each other. */
static mux_formula undecided(const analysis *an, const mux_state *state, mux_state_id id,
                             mux_state_id other) {
    bool known_first = an->facts[other].last_test < first_rank(an, id);
    if (state->transition == MUX_GO_OR)
        return known_first ? mux_not(an->logic, exact(an, other)) : MUX_TRUE;
    return known_first ? exact(an, other) : an->facts[other].optimistic;
}

/* The nodes that lie along a counting axis from some node of `from`. */
static mux_formula reached_along(mux_logic *logic, mux_axis axis, mux_formula from) {
    if (axis == MUX_AXIS_CHILD)
        return mux_some(logic, MUX_MOVE_PARENT, from);
    mux_move back = axis == MUX_AXIS_ANCESTOR            ? MUX_MOVE_CHILD
                    : axis == MUX_AXIS_DESCENDANT        ? MUX_MOVE_PARENT
                    : axis == MUX_AXIS_FOLLOWING_SIBLING ? MUX_MOVE_LEFT
                                                         : MUX_MOVE_RIGHT;
    return mux_some(logic, back, mux_eventually(logic, back, from));
}

static void pass_demand(analysis *an, const mux_state *state, mux_state_id to, mux_state_id other,
                        mux_formula demand) {
    if (to == MUX_NONE || !first_rank(an, to))
        return;
    switch (state->transition) {
    case MUX_GO_AND:
    case MUX_GO_OR:
        require(an, to, mux_and(an->logic, demand, undecided(an, state, to, other)));
        break;
    case MUX_GO_SOME:
    case MUX_GO_ALL:
        require(an, to, mux_some(an->logic, mux_converse(state->way), demand));
        break;
    default:
        require(an, to, reached_along(an->logic, state->way, demand));
    }
}

static void spread_demand(analysis *an, mux_component component) {
    mux_state_id end = component.first + component.count;
    for (mux_state_id id = component.first; id < end; id++) {
        const mux_state *state = &an->states[id];
        mux_formula demand = an->facts[id].demand;
        if (component.recursive)
            demand = an->facts[id].variable = mux_declare(an->logic, (mux_str){0}, MUX_LEAST);
        if (state->transition == MUX_GO_VALUE && is_expression(an, state) == an->is_for_expressions)
            add_candidates(an, state, demand);
        pass_demand(an, state, state->a, state->b, demand);
        pass_demand(an, state, state->b, state->a, demand);
    }
    for (mux_state_id id = component.first; component.recursive && id < end; id++)
        mux_define(an->logic, an->facts[id].variable, an->facts[id].demand);
}

/* The cheap alternative: a test runs where the operand beside it leaves the answer open, if that
 * operand has no test, and otherwise everywhere. */
static void guard_locally(analysis *an, const mux_wata *wata) {
    for (size_t i = 0; i < wata->components.count; i++)
        span_tests(an, wata->components.items[i]);
    for (size_t i = 0; i < wata->initial.count; i++)
        require(an, wata->initial.items[i], MUX_TRUE);
    for (mux_state_id id = (mux_state_id)wata->states.count; id--;) {
        const mux_state *state = &an->states[id];
        mux_state_id operands[] = {state->a, state->b};
        bool joins = state->transition == MUX_GO_AND || state->transition == MUX_GO_OR;
        for (size_t i = 0; i < 2 && operands[i] != MUX_NONE; i++)
            if (an->states[operands[i]].transition == MUX_GO_VALUE)
                require(an, operands[i],
                        joins && !an->facts[operands[!i]].last_test
                            ? undecided(an, state, operands[i], operands[!i])
                            : MUX_TRUE);
        if (state->transition == MUX_GO_VALUE)
            add_candidates(an, state, an->facts[id].demand);
    }
}

static void find_demands(analysis *an, const mux_wata *wata) {
    for (size_t id = 0; id < wata->states.count; id++)
        an->facts[id].demand = MUX_FALSE;
    for (size_t i = 0; i < wata->initial.count; i++)
        require(an, wata->initial.items[i], MUX_TRUE);
    for (size_t i = wata->components.count; i--;)
        if (first_rank(an, wata->components.items[i].first))
            spread_demand(an, wata->components.items[i]);
}

static bool has_patterns(const mux_logic *logic) {
    for (size_t i = 0; i < logic->values.count; i++)
        for (size_t k = 0; k < logic->values.items[i].count; k++)
            if (logic->values.items[i].terms[k].op == MUX_TERM_MATCHES)
                return true;
    return false;
}

static void analyse(analysis *an, const mux_wata *wata) {
    if (an->logic->has_cheap_tests) {
        guard_locally(an, wata);
        return;
    }
    for (size_t i = 0; i < wata->components.count; i++) {
        span_tests(an, wata->components.items[i]);
        find_optimistic(an, wata->components.items[i]);
    }
    an->may_widen = !has_patterns(an->logic);
    find_demands(an, wata);
    an->may_widen = false;
    an->is_for_expressions = true;
    find_demands(an, wata);
}

bool mux_find_candidates(mux_logic *logic, const mux_formula *roots, size_t count,
                         mux_formula *candidates, mux_error *error) {
    if (!logic->values.count)
        return true;
    for (size_t i = 0; i < logic->values.count; i++)
        candidates[i] = MUX_FALSE;
    mux_wata wata;
    bool ok = mux_wata_build(logic, roots, count, &wata, error);
    if (ok) {
        analysis an = {logic, wata.states.items, calloc(wata.states.count, sizeof(facts)),
                       calloc(logic->values.count, sizeof(uint32_t)), .candidates = candidates};
        if (an.facts && an.ranks)
            analyse(&an, &wata);
        else
            logic->failed = true;
        free(an.facts);
        free(an.ranks);
    }
    mux_wata_free(&wata);
    return ok && mux_logic_check(logic, error);
}
