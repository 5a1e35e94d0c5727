/* The text is printed from the 2WATA, whose components are the blocks. A state that is used once is
 * written where it is used, and the others get equations. Every cycle has one of those, since the
 * state by which a cycle is entered has two uses. */
#include "ir/print/mx.h"

#include <stdio.h>

#include "ir/automata/least.h"
#include "ir/logic/rewrite.h"
#include "ir/value/words.h"
#include "ir/wata/wata.h"

enum {
    DEEPEST_BODY = 32, /* bounds the recursion here, and the nesting of the text */
    LONGEST_REPEATED_TEST = 60
};

typedef enum binding {
    BINDS_OR,
    BINDS_AND,
    BINDS_UNARY
} binding;

typedef struct printer {
    const mux_wata *wata;
    bool one_block;
    mux_buffer text;
    mux_intern uris, names;
    struct state_plan {
        uint32_t uses;
        bool has_equation;
        const char *name;
    } * plans;
    MUX_ARRAY(mux_state_id) heads; /* the states with equations */
    bool failed;
} printer;

static bool is_test(const mux_state *state) {
    return state->a == MUX_NONE;
}

static void print_test(printer *p, const mux_state *state) {
    const mux_logic *logic = p->wata->logic;
    if (state->transition == MUX_GO_TRUE) {
        mux_buffer_puts(&p->text, state->negated ? "false" : "true");
        return;
    }
    mux_buffer_puts(&p->text, state->negated ? "!" : "");
    if (state->transition == MUX_GO_NAME)
        mux_print_name_test(&p->text, &p->uris, &logic->names.items[state->index]);
    else
        mux_print_value_test(&p->text, &p->uris, &logic->values.items[state->index]);
}

static bool is_short_test(printer *p, const mux_state *state) {
    if (!is_test(state))
        return false;
    p->text.size = 0;
    print_test(p, state);
    size_t size = p->text.size;
    p->text.size = 0;
    return size <= LONGEST_REPEATED_TEST;
}

static void give_equation(printer *p, mux_state_id id) {
    p->plans[id].has_equation = true;
    p->failed |= !MUX_PUSH(p->heads, id);
}

static void cut_deep_body(printer *p, mux_state_id id, unsigned depth) {
    const mux_state *state = &p->wata->states.items[id];
    if (is_test(state) || (depth && p->plans[id].has_equation))
        return;
    if (depth == DEEPEST_BODY) {
        give_equation(p, id);
        return;
    }
    cut_deep_body(p, state->a, depth + 1);
    if (state->b != MUX_NONE)
        cut_deep_body(p, state->b, depth + 1);
}

static void choose_equations(printer *p) {
    const mux_state *states = p->wata->states.items;
    mux_state_id root = p->wata->initial.items[0];
    for (mux_state_id id = 0; id < p->wata->states.count; id++) {
        if (states[id].a != MUX_NONE)
            p->plans[states[id].a].uses++;
        if (states[id].b != MUX_NONE)
            p->plans[states[id].b].uses++;
    }
    for (mux_state_id id = 0; id < p->wata->states.count; id++)
        if (id == root || states[id].name.size ||
            (p->plans[id].uses > 1 && !is_short_test(p, &states[id])))
            give_equation(p, id);
    for (size_t i = 0; i < p->heads.count; i++)
        cut_deep_body(p, p->heads.items[i], 0);
}

static void try_name(printer *p, mux_state_id id, mux_str name) {
    size_t known = p->names.keys.count;
    uint32_t number = mux_intern_add(&p->names, name.data, name.size);
    p->failed |= number == MUX_NONE;
    if (number == known)
        p->plans[id].name = p->names.keys.items[number].data;
}

/* The query's own names first, then X1, X2, ... for the rest. */
static void choose_names(printer *p) {
    const mux_state *states = p->wata->states.items;
    for (mux_state_id id = 0; id < p->wata->states.count; id++)
        if (mux_is_plain_name(states[id].name))
            try_name(p, id, states[id].name);
    size_t last = 0;
    for (mux_state_id id = 0; id < p->wata->states.count; id++) {
        while (p->plans[id].has_equation && !p->plans[id].name && !p->failed) {
            char name[24];
            snprintf(name, sizeof name, "X%zu", ++last);
            try_name(p, id, mux_str_of(name));
        }
    }
}

static void print_body(printer *p, mux_state_id id, binding least);

static void print_use(printer *p, mux_state_id id, binding least) {
    if (p->plans[id].has_equation)
        mux_buffer_printf(&p->text, "$%s", p->plans[id].name);
    else
        print_body(p, id, least);
}

static void print_count(printer *p, const mux_state *state) {
    mux_buffer_printf(&p->text, "%s%s(%s, ", state->negated ? "!" : "",
                      state->transition == MUX_GO_NTH ? "nth" : "count",
                      mux_axis_words[state->way]);
    print_use(p, state->a, BINDS_OR);
    mux_buffer_puts(&p->text, ", ");
    if (state->transition == MUX_GO_NTH) {
        print_use(p, state->b, BINDS_OR);
        mux_buffer_puts(&p->text, ", ");
    }
    mux_print_counts(&p->text, p->wata->logic->counts.items[state->index]);
    mux_buffer_put(&p->text, ')');
}

static void print_connective(printer *p, const mux_state *state, binding least) {
    binding own = state->transition == MUX_GO_AND ? BINDS_AND : BINDS_OR;
    if (state->a == state->b) {
        print_use(p, state->a, least);
        return;
    }
    mux_buffer_puts(&p->text, own < least ? "(" : "");
    print_use(p, state->a, own);
    mux_buffer_puts(&p->text, own == BINDS_AND ? " & " : " | ");
    print_use(p, state->b, own);
    mux_buffer_puts(&p->text, own < least ? ")" : "");
}

static void print_body(printer *p, mux_state_id id, binding least) {
    const mux_state *state = &p->wata->states.items[id];
    if (is_test(state)) {
        print_test(p, state);
    } else if (state->transition == MUX_GO_AND || state->transition == MUX_GO_OR) {
        print_connective(p, state, least);
    } else if (mux_state_moves(state)) {
        mux_buffer_printf(&p->text, state->transition == MUX_GO_SOME ? "<%s>" : "[%s]",
                          mux_move_name(state->way));
        print_use(p, state->a, BINDS_UNARY);
    } else {
        print_count(p, state);
    }
}

static void print_block(printer *p, const mux_component *component) {
    size_t count = 0, printed = 0;
    for (mux_state_id id = component->first; id < component->first + component->count; id++)
        count += p->plans[id].has_equation;
    if (!count)
        return;
    mux_buffer_puts(&p->text, component->accepting ? "  gfp {" : "  lfp {");
    for (mux_state_id id = component->first; printed < count; id++) {
        if (!p->plans[id].has_equation)
            continue;
        mux_buffer_printf(&p->text, "%s%s$%s = ", printed++ ? "," : "", count > 1 ? "\n    " : " ",
                          p->plans[id].name);
        print_body(p, id, BINDS_OR);
    }
    mux_buffer_puts(&p->text, count > 1 ? "\n  }\n" : " }\n");
}

static void print_query(printer *p) {
    mux_state_id root = p->wata->initial.items[0];
    if (!p->one_block && p->heads.count == 1 && !p->plans[root].uses) {
        print_body(p, root, BINDS_OR);
        mux_buffer_put(&p->text, '\n');
        return;
    }
    mux_buffer_printf(&p->text, "$%s : {\n", p->plans[root].name);
    if (p->one_block)
        print_block(p, &(mux_component){.count = (uint32_t)p->wata->states.count});
    for (size_t i = 0; !p->one_block && i < p->wata->components.count; i++)
        print_block(p, &p->wata->components.items[i]);
    mux_buffer_puts(&p->text, "}\n");
}

static bool print_wata(mux_buffer *out, const mux_wata *wata, const mux_outline *outline,
                       bool one_block) {
    printer p = {wata, one_block, .plans = calloc(wata->states.count, sizeof *p.plans)};
    if (!p.plans)
        return false;
    choose_equations(&p);
    choose_names(&p);
    if (!p.failed) {
        print_query(&p);
        mux_print_declarations(out, &p.uris, outline);
        mux_buffer_append(out, p.text.data, p.text.size);
    }
    bool ok = !p.failed && !p.text.failed && !out->failed;
    mux_buffer_free(&p.text);
    mux_intern_free(&p.uris);
    mux_intern_free(&p.names);
    free(p.plans);
    free(p.heads.items);
    return ok;
}

bool mux_print_mx(mux_buffer *out, const mux_selection *selection, mux_error *error) {
    if (selection->outline.field_count)
        return mux_fail(error, MUX_ERROR_UNSUPPORTED, "μXPath has no fields%s",
                        selection->logic->advises_flags ? "; leave out --field" : "");
    mux_formula root = selection->selected;
    mux_wata wata = {0};
    bool ok = mux_require_regular(selection, "μXPath", error) &&
              mux_fix_view(selection->logic, selection->outline.view, &root, 1, error) &&
              mux_wata_build(selection->logic, &root, 1, &wata, error) &&
              (print_wata(out, &wata, &selection->outline, false) || mux_fail_memory(error));
    mux_wata_free(&wata);
    return ok;
}

bool mux_print_lfp(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                   mux_error *error) {
    mux_wata wata;
    bool ok = mux_least_wata(selection, most_states, &wata, error) &&
              (print_wata(out, &wata, &selection->outline, true) || mux_fail_memory(error));
    mux_wata_free(&wata);
    return ok;
}
