/* The 2WATA as WS2S over the binary encoding: p.0 is the first child of p, and p.1 its right
 * sibling. Each state is a predicate, so that MONA minimises state by state. A recursive component
 * quantifies over the solutions of its equations: the least fixpoint is what they all share, and
 * the greatest what any of them has. */
#include "ir/automata/prepare.h"
#include "ir/automata/workspace.h"
#include "ir/print/condition.h"
#include "ir/print/wata.h"
#include "ir/value/words.h"

typedef struct printer {
    mux_buffer *out;
    const mux_wata *wata;
    mux_view view;
    mux_formula context;
    mux_intern tests;
    bool *has_set; /* by state: a cycle is cut here, with a set variable */
    bool *entered; /* by state: it is initial, or a higher component leads to it */
} printer;

static const char tree_text[] = "# True if x is a selected node of the document Tree.\n"
                                "# p.0 is the first child of p, and p.1 its right sibling.\n"
                                "ws2s;\n"
                                "var2 Tree;\n"
                                "var1 x;\n"
                                "root in Tree & root.1 notin Tree;\n"
                                "all1 p: p.0 in Tree | p.1 in Tree => p in Tree;\n"
                                "pred fchild(var1 p, var1 q) = q in Tree & q = p.0;\n"
                                "pred right(var1 p, var1 q) = q in Tree & q = p.1;\n"
                                "pred child(var1 p, var1 q) =\n"
                                "  q in Tree & p.0 <= q & all1 r: p.0 <= r & r < q => r.1 <= q;\n";

/* What XML demands of a document, for a view that has one of `kinds`. */
static const struct {
    uint32_t kinds;
    const char *text;
} demands[] = {{MUX_DOCUMENT, "ex1 p: all1 q: q = p <=> child(root, q) & is_element(q);\n"},
               {~(uint32_t)MUX_VIEW_BASE, "all1 p: p.0 in Tree => is_element(p) | p = root;\n"},
               {MUX_ATTRIBUTE, "all1 p, q: right(p, q) & is_attribute(q) => is_attribute(p);\n"
                               "all1 p: child(root, p) => ~is_attribute(p);\n"},
               {MUX_TEXT, "all1 p, q: right(p, q) & is_text(q) => ~is_text(p);\n"
                          "all1 p: child(root, p) => ~is_text(p);\n"}};

/* Each kind is a set, less the kinds before it, so that no node has two. The rest are elements. */
static void print_kinds(const printer *p) {
    mux_buffer others = {0};
    for (unsigned bit = 1; bit < MUX_KIND_COUNT; bit++) {
        const char *word = mux_kind_words[bit];
        if (!(p->view >> bit & 1))
            continue;
        if (1U << bit == MUX_DOCUMENT)
            mux_buffer_puts(p->out, "pred is_document(var1 p) = p = root;\n");
        else
            mux_buffer_printf(p->out, "var2 Kind%u;\npred is_%s(var1 p) = p in Kind%u%.*s;\n", bit,
                              word, bit, (int)others.size, mux_buffer_str(&others).data);
        mux_buffer_printf(&others, " & ~is_%s(p)", word);
    }
    mux_buffer_printf(p->out, "pred is_element(var1 p) = p in Tree%.*s;\n", (int)others.size,
                      mux_buffer_str(&others).data);
    p->out->failed |= others.failed;
    mux_buffer_free(&others);
    for (size_t i = 0; i < MUX_COUNT_OF(demands); i++)
        if (p->view & demands[i].kinds)
            mux_buffer_puts(p->out, demands[i].text);
}

static void print_kind_test(const printer *p, uint32_t kinds) {
    bool several = kinds & (kinds - 1);
    const char *separator = several ? "(" : "";
    for (unsigned bit = 0; bit < MUX_KIND_COUNT; bit++) {
        if (kinds >> bit & 1) {
            mux_buffer_printf(p->out, "%sis_%s(p)", separator, mux_kind_words[bit]);
            separator = " | ";
        }
    }
    mux_buffer_puts(p->out, several ? ")" : "");
}

static bool needs_set(const mux_logic *logic, mux_formula_node test) {
    return test.op == MUX_OP_VALUE || logic->names.items[test.index].match != MUX_NAME_ANY;
}

/* A name is a set too, less the earlier names that exclude it. */
static void print_name_test(const printer *p, uint32_t number, mux_formula test) {
    const mux_logic *logic = p->wata->logic;
    print_kind_test(p, mux_node_of(logic, test).kinds);
    if (!needs_set(logic, mux_node_of(logic, test)))
        return;
    mux_buffer_printf(p->out, " & p in Test%u", number);
    for (uint32_t earlier = 0; earlier < number; earlier++) {
        mux_formula rival;
        memcpy(&rival, p->tests.keys.items[earlier].data, sizeof rival);
        if (mux_node_of(logic, rival).kinds & mux_node_of(logic, test).kinds &&
            mux_tests_exclude(logic, test, rival))
            mux_buffer_printf(p->out, " & p notin Test%u", earlier);
    }
}

static void declare_test(printer *p, mux_formula test) {
    const mux_logic *logic = p->wata->logic;
    mux_formula_node node = mux_node_of(logic, test);
    size_t known = p->tests.keys.count;
    uint32_t number = mux_intern_add(&p->tests, &test, sizeof test);
    p->out->failed |= number == MUX_NONE;
    if (number != known)
        return;
    if (test != p->context && needs_set(logic, node)) {
        mux_buffer_printf(p->out, "var2 Test%u; # ", number);
        if (node.op == MUX_OP_NAME)
            mux_print_name_test(p->out, NULL, &logic->names.items[node.index]);
        else
            mux_print_value_test(p->out, NULL, &logic->values.items[node.index]);
        mux_buffer_put(p->out, '\n');
    }
    mux_buffer_printf(p->out, "pred test%u(var1 p) = ", number);
    if (test == p->context)
        mux_buffer_puts(p->out, "p = context");
    else if (node.op == MUX_OP_NAME)
        print_name_test(p, number, test);
    else
        mux_buffer_printf(p->out, "p in Test%u", number);
    mux_buffer_puts(p->out, ";\n");
}

/* The component's set variables, with `first` before the first and `later` before the others. */
static void print_sets(const printer *p, uint32_t index, const char *first, const char *later) {
    mux_component component = p->wata->components.items[index];
    for (mux_state_id id = component.first; id < component.first + component.count; id++) {
        if (p->has_set[id]) {
            mux_buffer_printf(p->out, "%sS%u", first, id);
            first = later;
        }
    }
}

static void print_step_call(const printer *p, mux_state_id id, char node) {
    mux_buffer_printf(p->out, "step%u(%c", id, node);
    print_sets(p, p->wata->states.items[id].component, ", ", ", ");
    mux_buffer_put(p->out, ')');
}

static void print_operand(const printer *p, mux_state from, mux_state_id id, char node) {
    if (p->wata->states.items[id].component != from.component)
        mux_buffer_printf(p->out, "state%u(%c)", id, node);
    else if (p->has_set[id])
        mux_buffer_printf(p->out, "%c in S%u", node, id);
    else
        print_step_call(p, id, node);
}

static void print_transition(const printer *p, mux_state state) {
    if (state.transition == MUX_GO_TRUE) {
        mux_buffer_puts(p->out, state.negated ? "false" : "true");
    } else if (state.transition == MUX_GO_AND || state.transition == MUX_GO_OR) {
        print_operand(p, state, state.a, 'p');
        mux_buffer_puts(p->out, state.transition == MUX_GO_AND ? " & " : " | ");
        print_operand(p, state, state.b, 'p');
    } else if (mux_state_moves(&state)) {
        bool converse = state.way & 1; /* each move is followed by its converse */
        mux_buffer_printf(
            p->out, state.transition == MUX_GO_SOME ? "ex1 q: %s(%s) & " : "all1 q: %s(%s) => ",
            mux_move_name(converse ? mux_converse(state.way) : state.way),
            converse ? "q, p" : "p, q");
        print_operand(p, state, state.a, 'q');
    } else {
        mux_buffer_printf(p->out, "%stest%u(p)", state.negated ? "~" : "",
                          mux_intern_find(&p->tests, &state.formula, sizeof state.formula));
    }
    mux_buffer_puts(p->out, ";\n");
}

static void print_equations(const printer *p, uint32_t index) {
    mux_component component = p->wata->components.items[index];
    const char *separator = "";
    mux_buffer_printf(p->out, "pred solution%u(", index);
    print_sets(p, index, "var2 ", ", var2 ");
    mux_buffer_puts(p->out, ") = all1 p:");
    for (mux_state_id id = component.first; id < component.first + component.count; id++) {
        if (!p->has_set[id])
            continue;
        mux_buffer_printf(p->out, "%s\n  (p in S%u <=> p in Tree & ", separator, id);
        print_step_call(p, id, 'p');
        mux_buffer_put(p->out, ')');
        separator = " &";
    }
    mux_buffer_puts(p->out, ";\n");
}

static void print_recursive(const printer *p, uint32_t index) {
    mux_component component = p->wata->components.items[index];
    mux_state_id end = component.first + component.count;
    for (mux_state_id id = component.first; id < end; id++) {
        mux_buffer_printf(p->out, "pred step%u(var1 p", id);
        print_sets(p, index, ", var2 ", ", var2 ");
        mux_buffer_puts(p->out, ") = ");
        print_transition(p, p->wata->states.items[id]);
    }
    print_equations(p, index);
    for (mux_state_id id = component.first; id < end; id++) {
        if (!p->entered[id])
            continue;
        mux_buffer_printf(p->out, "pred state%u(var1 p) = ", id);
        print_sets(p, index, component.accepting ? "ex2 " : "all2 ", ", ");
        mux_buffer_printf(p->out, ": solution%u(", index);
        print_sets(p, index, "", ", ");
        mux_buffer_puts(p->out, component.accepting ? ") & " : ") => ");
        print_operand(p, p->wata->states.items[id], id, 'p');
        mux_buffer_puts(p->out, ";\n");
    }
}

/* Declares the tests, and cuts the cycles: each has an edge that does not lead to a lower
 * number. */
static void prepare(printer *p) {
    const mux_state *states = p->wata->states.items;
    mux_mark_entered(p->wata, p->entered);
    for (mux_state_id id = 0; id < p->wata->states.count; id++) {
        mux_state_id operands[] = {states[id].a, states[id].b};
        for (unsigned i = 0; i < 2 && operands[i] != MUX_NONE; i++)
            p->has_set[operands[i]] |= operands[i] >= id;
        if (states[id].transition == MUX_GO_NAME || states[id].transition == MUX_GO_VALUE)
            declare_test(p, states[id].formula);
    }
}

static void print(printer *p) {
    mux_buffer_puts(p->out, tree_text);
    print_kinds(p);
    if (p->context != MUX_FALSE)
        mux_buffer_puts(p->out, "var1 context;\ncontext in Tree;\n");
    prepare(p);
    for (uint32_t i = 0; i < p->wata->components.count; i++) {
        mux_component component = p->wata->components.items[i];
        if (component.recursive) {
            print_recursive(p, i);
        } else {
            mux_buffer_printf(p->out, "pred state%u(var1 p) = ", component.first);
            print_transition(p, p->wata->states.items[component.first]);
        }
    }
    mux_buffer_printf(p->out, "x in Tree & state%u(x);\n", p->wata->initial.items[0]);
}

bool mux_print_mona(mux_buffer *out, const mux_selection *selection, mux_formula context,
                    uint32_t most_states, mux_error *error) {
    if (!mux_picks_all(selection->outline.pick))
        return mux_fail(error, MUX_ERROR_UNSUPPORTED,
                        "a position among all the matches cannot be written for MONA");
    mux_view view = selection->outline.view;
    view |= view == MUX_VIEW_ELEMENTS ? 0 : MUX_DOCUMENT;
    mux_formula root;
    mux_wata wata = {0};
    bool ok = mux_plain_formula(selection, view, most_states, &root, error) &&
              mux_wata_build(selection->logic, &root, 1, &wata, error);
    bool *flags = ok ? calloc(wata.states.count, 2 * sizeof *flags) : NULL;
    if (flags) {
        printer p = {out, &wata, view, context, .has_set = flags, flags + wata.states.count};
        print(&p);
        mux_intern_free(&p.tests);
    }
    ok = ok && ((flags && !out->failed) || mux_fail_memory(error));
    free(flags);
    mux_wata_free(&wata);
    return ok;
}
