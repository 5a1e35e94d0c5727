#include "tests/support/interpret.h"

#include <criterion/criterion.h>

#include "ir/logic/expressions.h"
#include "ir/wata/wata.h"

typedef struct run {
    mux_wata wata;
    const mux_tree *tree;
    mux_parameters parameters;
    uint32_t *left, *right, *first_child; /* MUX_NONE where there is none */
    bool *holds;
    mux_outline outline; /* with the expressions in use */
    mux_step_sets sets;
    mux_node_list *outputs, *set_outputs;
} run;

static bool *holds(const run *r, mux_state_id state) {
    return r->holds + (size_t)state * r->tree->node_count;
}

static void link_nodes(run *r) {
    size_t count = r->tree->node_count;
    r->left = memset(malloc(3 * count * sizeof *r->left), 0xFF, 3 * count * sizeof *r->left);
    r->right = r->left + count;
    r->first_child = r->right + count;
    for (uint32_t node = r->tree->node_count; node--;) {
        if (mux_tree_parent(r->tree, node) == MUX_NONE)
            continue;
        uint32_t *first = &r->first_child[mux_tree_parent(r->tree, node)];
        r->right[node] = *first;
        if (*first != MUX_NONE)
            r->left[*first] = node;
        *first = node;
    }
}

static uint32_t next_along(const run *r, mux_axis axis, uint32_t node) {
    return axis == MUX_AXIS_ANCESTOR            ? mux_tree_parent(r->tree, node)
           : axis == MUX_AXIS_PRECEDING_SIBLING ? r->left[node]
                                                : r->right[node];
}

/* Where a move leads; for `child`, the first such node. */
static uint32_t first_along(const run *r, mux_move move, uint32_t node) {
    switch (move) {
    case MUX_MOVE_PARENT:
        return mux_tree_parent(r->tree, node);
    case MUX_MOVE_FCHILD_OF:
        return r->left[node] == MUX_NONE ? mux_tree_parent(r->tree, node) : MUX_NONE;
    case MUX_MOVE_LEFT:
        return r->left[node];
    case MUX_MOVE_RIGHT:
        return r->right[node];
    default:
        return r->first_child[node];
    }
}

#define EACH_ALONG(other, r, move, node)                                    \
    for (uint32_t(other) = first_along(r, move, node); (other) != MUX_NONE; \
         (other) = (move) == MUX_MOVE_CHILD ? (r)->right[other] : MUX_NONE)

static bool is_move(const mux_state *state) {
    return state->transition == MUX_GO_SOME || state->transition == MUX_GO_ALL;
}

/* Of the copies that a state sends out from a node, how many have this value. */
static uint32_t copies_with(const run *r, const mux_state *state, uint32_t node, bool value) {
    if (!is_move(state))
        return (holds(r, state->a)[node] == value) + (holds(r, state->b)[node] == value);
    uint32_t count = 0;
    EACH_ALONG (other, r, state->way, node)
        count += holds(r, state->a)[other] == value;
    return count;
}

static bool has_nth(const run *r, const mux_state *state, uint32_t node, uint32_t passed) {
    bool down = state->way == MUX_AXIS_DESCENDANT;
    for (uint32_t other = down ? r->first_child[node] : next_along(r, state->way, node);
         other != MUX_NONE; other = next_along(r, state->way, other)) {
        bool counted = holds(r, state->a)[other];
        if ((holds(r, state->b)[other] &&
             mux_counts_contain(r->wata.logic->counts.items[state->index], passed)) ||
            (down && has_nth(r, state, other, passed + counted)))
            return true;
        passed += counted && !down;
    }
    return false;
}

static bool has_count(const run *r, const mux_state *state, uint32_t node) {
    uint32_t count = 0;
    for (node = state->way == MUX_AXIS_CHILD ? r->first_child[node]
                                             : next_along(r, state->way, node);
         node != MUX_NONE; node = next_along(r, state->way, node))
        count += holds(r, state->a)[node];
    return mux_counts_contain(r->wata.logic->counts.items[state->index], count);
}

static bool transition(const run *r, const mux_state *state, uint32_t node) {
    switch (state->transition) {
    case MUX_GO_NAME:
        return mux_label_matches(mux_tree_label(r->tree, node),
                                 &r->wata.logic->names.items[state->index]);
    case MUX_GO_AND:
    case MUX_GO_ALL:
        return !copies_with(r, state, node, false);
    case MUX_GO_OR:
    case MUX_GO_SOME:
        return copies_with(r, state, node, true);
    case MUX_GO_COUNT:
        return has_count(r, state, node);
    case MUX_GO_NTH:
        return has_nth(r, state, node, 0);
    default:
        return true;
    }
}

/* Each tree of a forest has places of its own. */
static void collect(const run *r, const bool *selected, mux_pick pick, mux_node_list *list) {
    for (uint32_t root = 0, end = 0; root < r->tree->node_count; root = end) {
        uint32_t total = 0, place = 0;
        do
            total += selected[end++];
        while (end < r->tree->node_count && mux_tree_parent(r->tree, end) != MUX_NONE);
        for (uint32_t node = root; node < end; node++) {
            place += selected[node];
            if (selected[node] &&
                mux_counts_contain(pick.places, pick.from_end ? total + 1 - place : place) &&
                !MUX_PUSH(*list, node))
                cr_assert_fail("out of memory");
        }
    }
}

/* The sets are the first roots, so those that an expression needs are solved before it. */
static void filter_by_expression(const run *r, uint32_t expression, mux_node *nodes,
                                 size_t *count) {
    for (size_t i = 0; i < r->sets.count; i++) {
        r->set_outputs[i].count = 0;
        collect(r, holds(r, r->wata.initial.items[i]), MUX_PICK_ALL, &r->set_outputs[i]);
    }
    ex_machine *machine = NULL;
    mux_node_list list = {nodes, *count, *count};
    mux_error error;
    const mux_node_list *kept =
        mux_ex_start(&machine, &r->outline, r->tree, r->outputs, r->parameters, &error)
            ? mux_ex_filter(machine, expression, &list, NULL, &error)
            : NULL;
    if (!kept)
        cr_assert_fail("%s", error.message);
    for (*count = 0; kept && *count < kept->count; ++*count)
        nodes[*count] = kept->items[*count];
    mux_ex_free(machine);
}

static void test_values(const run *r, const mux_state *state, bool *result) {
    size_t count = r->tree->node_count;
    mux_node *nodes = calloc(count, sizeof *nodes);
    for (size_t i = 0; i < count; i++) {
        nodes[i] = i;
        result[i] = state->negated;
    }
    mux_error error;
    mux_value_scratch *scratch = NULL;
    mux_tester *tester = mux_tester_new(&r->wata.logic->values.items[state->index], &error);
    uint32_t expression = mux_expression_of_test(r->wata.logic->values.items[state->index]);
    if (expression)
        filter_by_expression(r, expression - 1, nodes, &count);
    else if (!tester ||
             !mux_tester_filter(tester, r->tree, r->parameters, &scratch, nodes, &count, &error))
        cr_assert_fail("%s", error.message);
    for (size_t i = 0; i < count; i++)
        result[nodes[i]] = !state->negated;
    mux_value_scratch_free(scratch);
    mux_tester_free(tester);
    free(nodes);
}

typedef struct pair {
    mux_state_id state;
    uint32_t node;
} pair;

/* A fixpoint as Horn clauses: each pair starts as `accepting`, and turns at most once. */
typedef struct propagation {
    const run *r;
    mux_component component;
    uint32_t *missing; /* of each pair: the copies that must turn before it does */
    pair *turned;
    size_t turned_count;
} propagation;

static uint32_t *missing(const propagation *p, pair at) {
    return &p->missing[(size_t)(at.state - p->component.first) * p->r->tree->node_count + at.node];
}

static void await_copies(propagation *p, pair at) {
    const mux_state *state = &p->r->wata.states.items[at.state];
    bool start = p->component.accepting;
    bool needs_all = (state->transition == MUX_GO_AND || state->transition == MUX_GO_ALL) != start;
    *missing(p, at) = needs_all ? copies_with(p->r, state, at.node, start)
                                : !copies_with(p->r, state, at.node, !start);
    if (!*missing(p, at))
        p->turned[p->turned_count++] = at;
}

static void count_down(propagation *p, pair at) {
    if (*missing(p, at) && --*missing(p, at) == 0)
        p->turned[p->turned_count++] = at;
}

static void tell_readers(propagation *p, pair at) {
    for (uint32_t i = 0; i < p->component.count; i++) {
        mux_state_id id = p->component.first + i;
        const mux_state *reader = &p->r->wata.states.items[id];
        if (reader->b == at.state)
            count_down(p, (pair){id, at.node});
        if (reader->a != at.state)
            continue;
        if (!is_move(reader))
            count_down(p, (pair){id, at.node});
        else
            EACH_ALONG (other, p->r, mux_converse(reader->way), at.node)
                count_down(p, (pair){id, other});
    }
}

static void solve_recursive(const run *r, mux_component component) {
    size_t nodes = r->tree->node_count, pairs = component.count * nodes;
    propagation p = {r, component, calloc(pairs, sizeof(uint32_t)), calloc(pairs, sizeof(pair))};
    memset(holds(r, component.first), component.accepting, pairs);
    for (uint32_t i = 0; i < component.count; i++)
        for (uint32_t node = 0; node < nodes; node++)
            await_copies(&p, (pair){component.first + i, node});
    while (p.turned_count) {
        pair at = p.turned[--p.turned_count];
        holds(r, at.state)[at.node] = !component.accepting;
        tell_readers(&p, at);
    }
    free(p.missing);
    free(p.turned);
}

static void solve(const run *r, mux_component component) {
    const mux_state *state = &r->wata.states.items[component.first];
    bool *result = holds(r, component.first);
    if (component.recursive)
        solve_recursive(r, component);
    else if (state->transition == MUX_GO_VALUE)
        test_values(r, state, result);
    else
        for (uint32_t node = 0; node < r->tree->node_count; node++)
            result[node] = transition(r, state, node) != state->negated;
}

void interpret(const mux_selection *selection, const mux_tree *tree, mux_parameters parameters,
               mux_node_list *outputs) {
    size_t own = 1 + selection->field_output_count;
    run r = {.tree = tree,
             .parameters = parameters,
             .outline = selection->outline,
             .outputs = outputs,
             .set_outputs = outputs + own};
    mux_error error;
    if (!mux_gather_expressions(selection, &r.outline, &r.sets, &error))
        cr_assert_fail("%s", error.message);
    size_t sets = r.sets.count, count = sets + own;
    mux_formula *roots = calloc(count, sizeof *roots);
    for (size_t i = 0; i < count; i++)
        roots[i] = i < sets   ? r.sets.items[i]
                   : i > sets ? selection->field_outputs[i - sets - 1]
                              : selection->selected;
    if (!mux_wata_build(selection->logic, roots, count, &r.wata, &error))
        cr_assert_fail("%s", error.message);
    link_nodes(&r);
    r.holds = calloc(r.wata.states.count, tree->node_count);
    for (size_t i = 0; i < r.wata.components.count; i++)
        solve(&r, r.wata.components.items[i]);
    for (size_t i = 0; i < count; i++) {
        mux_node_list *output = &outputs[(i + own) % count];
        output->count = 0;
        collect(&r, holds(&r, r.wata.initial.items[i]),
                i == sets ? selection->outline.pick : MUX_PICK_ALL, output);
    }
    free(r.holds);
    free(r.left);
    free(roots);
    mux_wata_free(&r.wata);
}
