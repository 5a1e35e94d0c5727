#include "ir/print/wata.h"

#include "ir/logic/rewrite.h"
#include "ir/print/condition.h"
#include "ir/value/words.h"
#include "ir/wata/wata.h"

typedef struct printer {
    mux_wata wata;
    mux_intern *uris;
    bool *keeps_name; /* by state */
} printer;

bool mux_is_numbered_state(mux_str name) {
    size_t end = 1;
    while (end < name.size && name.data[end] >= '0' && name.data[end] <= '9')
        end++;
    return end == name.size && end > 1 && name.data[0] == 'q';
}

/* Builds the automaton. A state is named after its variable, unless an earlier state has that
 * name. */
static bool start(printer *p, const mux_selection *selection, mux_error *error) {
    mux_formula root = selection->selected;
    if (!mux_fix_view(selection->logic, selection->outline.view, &root, 1, error) ||
        !mux_wata_build(selection->logic, &root, 1, &p->wata, error))
        return false;
    mux_intern taken = {0};
    bool ok = (p->keeps_name = calloc(p->wata.states.count, sizeof *p->keeps_name)) != NULL;
    for (size_t id = 0; ok && id < p->wata.states.count; id++) {
        mux_str name = p->wata.states.items[id].name;
        size_t known = taken.keys.count;
        if (name.size && !mux_is_numbered_state(name))
            ok = mux_intern_add(&taken, name.data, name.size) != MUX_NONE;
        p->keeps_name[id] = taken.keys.count > known;
    }
    mux_intern_free(&taken);
    return ok || mux_fail_memory(error);
}

static bool finish(printer *p, const mux_buffer *out, bool ok, mux_error *error) {
    mux_wata_free(&p->wata);
    free(p->keeps_name);
    return ok && (!out->failed || mux_fail_memory(error));
}

static void print_state(const printer *p, mux_buffer *out, const char *before, mux_state_id id) {
    mux_str name = p->wata.states.items[id].name;
    mux_buffer_printf(out, "%s$", before);
    if (p->keeps_name[id])
        mux_buffer_append(out, name.data, name.size);
    else
        mux_buffer_printf(out, "q%u", id);
}

static void print_count(const printer *p, mux_buffer *out, mux_state state) {
    mux_buffer_printf(out, "%s(%s", state.transition == MUX_GO_NTH ? "nth" : "count",
                      mux_axis_words[state.way]);
    print_state(p, out, ", ", state.a);
    if (state.transition == MUX_GO_NTH)
        print_state(p, out, ", ", state.b);
    mux_buffer_puts(out, ", ");
    mux_print_counts(out, p->wata.logic->counts.items[state.index]);
    mux_buffer_put(out, ')');
}

static void print_transition(const printer *p, mux_buffer *out, mux_state_id id) {
    mux_state state = p->wata.states.items[id];
    print_state(p, out, "", id);
    mux_buffer_puts(out, state.negated && state.transition != MUX_GO_TRUE ? " = !" : " = ");
    switch (state.transition) {
    case MUX_GO_TRUE:
        mux_buffer_puts(out, state.negated ? "false" : "true");
        break;
    case MUX_GO_NAME:
        mux_print_name_test(out, p->uris, &p->wata.logic->names.items[state.index]);
        break;
    case MUX_GO_VALUE:
        mux_print_value_test(out, p->uris, &p->wata.logic->values.items[state.index]);
        break;
    case MUX_GO_AND:
    case MUX_GO_OR:
        print_state(p, out, "", state.a);
        if (state.b != state.a)
            print_state(p, out, state.transition == MUX_GO_AND ? " & " : " | ", state.b);
        break;
    case MUX_GO_SOME:
    case MUX_GO_ALL:
        mux_buffer_printf(out, state.transition == MUX_GO_SOME ? "<%s>" : "[%s]",
                          mux_move_name(state.way));
        print_state(p, out, "", state.a);
        break;
    case MUX_GO_COUNT:
    case MUX_GO_NTH:
        print_count(p, out, state);
        break;
    }
}

static const char *class_word(mux_component component) {
    return component.accepting ? "accepting" : "rejecting";
}

static void print_class(const printer *p, mux_buffer *out, mux_component component) {
    bool several = component.count > 1;
    mux_buffer_printf(out, "%s {", class_word(component));
    for (uint32_t i = 0; i < component.count; i++) {
        mux_buffer_puts(out, i ? ",\n  " : several ? "\n  " : " ");
        print_transition(p, out, component.first + i);
    }
    mux_buffer_puts(out, several ? "\n}\n" : " }\n");
}

bool mux_print_wata(mux_buffer *out, const mux_selection *selection, mux_error *error) {
    mux_intern uris = {0};
    mux_buffer body = {0};
    printer p = {.uris = &uris};
    bool ok = start(&p, selection, error);
    if (ok) {
        print_state(&p, &body, "initial ", p.wata.initial.items[0]);
        mux_buffer_put(&body, '\n');
        for (size_t i = 0; i < p.wata.components.count; i++)
            print_class(&p, &body, p.wata.components.items[i]);
        mux_buffer_printf(out, "2wata %d\n", MUX_WATA_VERSION);
        mux_print_declarations(out, &uris, &selection->outline);
        mux_buffer_append(out, body.data, body.size);
        out->failed |= body.failed;
    }
    mux_buffer_free(&body);
    mux_intern_free(&uris);
    return finish(&p, out, ok, error);
}

/* Graphviz reads backslash escapes and HTML entities within a label. */
static void print_dot_node(const printer *p, mux_buffer *out, const char *indent, mux_state_id id) {
    mux_buffer label = {0};
    print_transition(p, &label, id);
    mux_buffer_printf(out, "%sq%u [label=\"", indent, id);
    for (size_t i = 0; i < label.size; i++) {
        if (label.data[i] == '"' || label.data[i] == '\\')
            mux_buffer_put(out, '\\');
        mux_buffer_put(out, label.data[i]);
        if (label.data[i] == '&')
            mux_buffer_puts(out, "amp;");
    }
    mux_transition transition = p->wata.states.items[id].transition;
    bool universal = transition == MUX_GO_AND || transition == MUX_GO_ALL;
    mux_buffer_printf(out, "\"%s];\n", universal ? "" : ", style=rounded");
    out->failed |= label.failed;
    mux_buffer_free(&label);
}

static void print_dot_class(const printer *p, mux_buffer *out, size_t index) {
    mux_component component = p->wata.components.items[index];
    if (component.recursive)
        mux_buffer_printf(out, "  subgraph cluster%zu {\n    label=%s; style=%s;\n", index,
                          class_word(component), component.accepting ? "bold" : "dashed");
    for (uint32_t i = 0; i < component.count; i++)
        print_dot_node(p, out, component.recursive ? "    " : "  ", component.first + i);
    mux_buffer_puts(out, component.recursive ? "  }\n" : "");
}

static void print_dot_edges(const printer *p, mux_buffer *out, mux_state_id id) {
    mux_state state = p->wata.states.items[id];
    if (mux_state_moves(&state))
        mux_buffer_printf(out, "  q%u -> q%u [label=\"%s\"];\n", id, state.a,
                          mux_move_name(state.way));
    else if (state.a != MUX_NONE)
        mux_buffer_printf(out, "  q%u -> q%u;\n", id, state.a);
    if (state.b != MUX_NONE && state.b != state.a)
        mux_buffer_printf(out, "  q%u -> q%u;\n", id, state.b);
}

bool mux_print_wata_dot(mux_buffer *out, const mux_selection *selection, mux_error *error) {
    printer p = {0};
    bool ok = start(&p, selection, error);
    if (ok) {
        mux_buffer_puts(out, "digraph wata {\n  node [shape=box, fontname=monospace];\n"
                             "  start [shape=point];\n");
        for (size_t i = 0; i < p.wata.components.count; i++)
            print_dot_class(&p, out, i);
        mux_buffer_printf(out, "  start -> q%u;\n", p.wata.initial.items[0]);
        for (mux_state_id id = 0; id < p.wata.states.count; id++)
            print_dot_edges(&p, out, id);
        mux_buffer_puts(out, "}\n");
    }
    return finish(&p, out, ok, error);
}
