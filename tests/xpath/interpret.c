#include <criterion/criterion.h>

#include "ir/wata.h"
#include "tests/xpath/compiled.h"

typedef struct run {
    mux_wata wata;
    const mux_tree *tree;
    mux_parameters parameters;
    uint32_t *left, *right, *first_child; /* MUX_NONE where there is none */
    bool *holds;
} run;

static bool *holds(const run *r, mux_state_id state) {
    return r->holds + (size_t)state * r->tree->node_count;
}

static void link_nodes(run *r) {
    size_t count = r->tree->node_count;
    r->left = memset(malloc(3 * count * sizeof *r->left), 0xFF, 3 * count * sizeof *r->left);
    r->right = r->left + count;
    r->first_child = r->right + count;
    for (uint32_t node = r->tree->node_count; --node;) {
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

static bool some_move_finds(const run *r, const mux_state *state, uint32_t node, bool wanted) {
    const bool *a = holds(r, state->a);
    uint32_t other = state->way == MUX_MOVE_PARENT  ? mux_tree_parent(r->tree, node)
                     : state->way == MUX_MOVE_LEFT  ? r->left[node]
                     : state->way == MUX_MOVE_RIGHT ? r->right[node]
                                                    : r->first_child[node];
    while (state->way == MUX_MOVE_CHILD && other != MUX_NONE && a[other] != wanted)
        other = r->right[other];
    return other != MUX_NONE && a[other] == wanted;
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
        return holds(r, state->a)[node] && holds(r, state->b)[node];
    case MUX_GO_OR:
        return holds(r, state->a)[node] || holds(r, state->b)[node];
    case MUX_GO_SOME:
        return some_move_finds(r, state, node, true);
    case MUX_GO_ALL:
        return !some_move_finds(r, state, node, false);
    case MUX_GO_COUNT:
        return has_count(r, state, node);
    case MUX_GO_NTH:
        return has_nth(r, state, node, 0);
    default:
        return true;
    }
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
    if (!tester ||
        !mux_tester_filter(tester, r->tree, r->parameters, &scratch, nodes, &count, &error))
        cr_assert_fail("%s", error.message);
    for (size_t i = 0; i < count; i++)
        result[nodes[i]] = !state->negated;
    mux_value_scratch_free(scratch);
    mux_tester_free(tester);
    free(nodes);
}

/* XPath's fixpoints have one solution, which iteration reaches from any start. */
static void solve(const run *r, const mux_component *component) {
    const mux_state *states = r->wata.states.items;
    if (states[component->first].transition == MUX_GO_VALUE) {
        test_values(r, &states[component->first], holds(r, component->first));
        return;
    }
    for (bool changed = true; changed; changed &= component->recursive) {
        changed = false;
        for (mux_state_id id = component->first; id < component->first + component->count; id++) {
            for (uint32_t node = 0; node < r->tree->node_count; node++) {
                bool now = transition(r, &states[id], node) != states[id].negated;
                changed |= now != holds(r, id)[node];
                holds(r, id)[node] = now;
            }
        }
    }
}

static void collect(const run *r, const bool *selected, mux_pick pick, mux_node_list *list) {
    uint32_t total = 0, place = 0;
    for (uint32_t node = 0; node < r->tree->node_count; node++)
        total += selected[node];
    for (uint32_t node = 0; node < r->tree->node_count; node++) {
        place += selected[node];
        if (selected[node] &&
            mux_counts_contain(pick.places, pick.from_end ? total + 1 - place : place) &&
            !MUX_PUSH(*list, node))
            cr_assert_fail("out of memory");
    }
}

void interpret(const mux_selection *selection, const mux_tree *tree, mux_parameters parameters,
               mux_node_list *outputs) {
    size_t count = 1 + selection->field_output_count;
    mux_formula *roots = calloc(count, sizeof *roots);
    for (size_t i = 0; i < count; i++)
        roots[i] = i ? selection->field_outputs[i - 1] : selection->selected;
    run r = {.tree = tree, .parameters = parameters};
    mux_error error;
    if (!mux_wata_build(selection->logic, roots, count, &r.wata, &error))
        cr_assert_fail("%s", error.message);
    link_nodes(&r);
    r.holds = calloc(r.wata.states.count, tree->node_count);
    for (size_t i = 0; i < r.wata.components.count; i++)
        solve(&r, &r.wata.components.items[i]);
    for (size_t i = 0; i < count; i++)
        collect(&r, holds(&r, r.wata.initial.items[i]), i ? MUX_PICK_ALL : selection->outline.pick,
                &outputs[i]);
    free(r.holds);
    free(r.left);
    free(roots);
    mux_wata_free(&r.wata);
}
