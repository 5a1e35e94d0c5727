/* "Some run of the NSTA gives x a selecting state." A run is a few sets, one for each bit of a
 * state's number. */
#include "ir/print/mso.h"

#include "ir/automata/nsta.h"
#include "ir/print/condition.h"

enum {
    BYTES_PER_STATE = 4096
};

typedef struct printer {
    const mux_nsta *nsta;
    size_t most_bytes;
    unsigned bits;
    mux_buffer body;
    mux_intern uris;
} printer;

static void print_state(printer *p, size_t state, char node) {
    for (unsigned bit = 0; bit < p->bits; bit++)
        mux_buffer_printf(&p->body, "%s%s%c in B%u", bit ? " & " : "", state >> bit & 1 ? "" : "!",
                          node, bit);
}

static void print_marked(printer *p, unsigned mark, char node) {
    const char *separator = "(";
    for (size_t state = 0; state < p->nsta->states.count; state++) {
        if (p->nsta->states.items[state] & mark) {
            mux_buffer_puts(&p->body, separator);
            print_state(p, state, node);
            separator = " | ";
        }
    }
    mux_buffer_puts(&p->body, *separator == '(' ? "false" : ")");
}

/* A label is at most twice as deep as there are tests. */
static void print_label(printer *p, mux_formula label) {
    const mux_logic *logic = p->nsta->logic;
    mux_formula_node node = mux_node_of(logic, label);
    if (p->body.size > p->most_bytes || p->body.failed)
        return;
    if (node.op == MUX_OP_AND || node.op == MUX_OP_OR) {
        mux_buffer_puts(&p->body, node.op == MUX_OP_OR ? "(" : "");
        print_label(p, node.a);
        mux_buffer_puts(&p->body, node.op == MUX_OP_OR ? " | " : " & ");
        print_label(p, node.b);
        mux_buffer_puts(&p->body, node.op == MUX_OP_OR ? ")" : "");
    } else if (node.op == MUX_OP_NOT) {
        mux_buffer_put(&p->body, '!');
        print_label(p, node.a);
    } else if (node.op == MUX_OP_NAME) {
        mux_print_name_test(&p->body, &p->uris, &logic->names.items[node.index]);
        mux_buffer_puts(&p->body, "(p)");
    } else if (node.op == MUX_OP_VALUE) {
        mux_print_value_test(&p->body, &p->uris, &logic->values.items[node.index]);
        mux_buffer_puts(&p->body, " (p)");
    } else {
        mux_buffer_puts(&p->body, label == MUX_TRUE ? "true" : "false");
    }
}

/* A node that is missing has a final state. */
static void print_rule(printer *p, mux_nsta_rule rule) {
    static const char *const moves[] = {"fchild", "right"};
    print_label(p, rule.label);
    for (size_t side = 0; side < MUX_COUNT_OF(moves); side++) {
        bool may_lack = p->nsta->states.items[rule.next[side]] & MUX_NSTA_FINAL;
        mux_buffer_printf(&p->body,
                          may_lack ? " & (all1 q: %s(p, q) -> " : " & (ex1 q: %s(p, q) & ",
                          moves[side]);
        print_state(p, rule.next[side], 'q');
        mux_buffer_put(&p->body, ')');
    }
}

static void print_formula(printer *p) {
    const mux_nsta_rule *rules = p->nsta->rules.items;
    mux_buffer_puts(&p->body, "select x: ex2 B0");
    for (; p->nsta->states.count > (size_t)1 << p->bits; p->bits++)
        mux_buffer_printf(&p->body, ", B%u", p->bits);
    mux_buffer_puts(&p->body, ":\n  ");
    print_marked(p, MUX_NSTA_SELECTING, 'x');
    mux_buffer_puts(&p->body, "\n  & (ex1 r: !(ex1 p: child(p, r)) & ");
    print_marked(p, MUX_NSTA_INITIAL, 'r');
    mux_buffer_puts(&p->body, ")\n");
    for (size_t state = 0, next = 0; state < p->nsta->states.count; state++) {
        mux_buffer_puts(&p->body, "  & (all1 p: ");
        print_state(p, state, 'p');
        const char *separator = " ->\n      ";
        for (; next < p->nsta->rules.count && rules[next].state == state; next++) {
            mux_buffer_puts(&p->body, separator);
            print_rule(p, rules[next]);
            separator = "\n    | ";
        }
        mux_buffer_puts(&p->body, *separator == ' ' ? " -> false)\n" : ")\n");
    }
}

static bool print(printer *p, mux_buffer *out, const mux_selection *selection, mux_error *error) {
    print_formula(p);
    if (p->body.size > p->most_bytes)
        return mux_fail(error, MUX_ERROR_LIMIT, "the text of the formula outgrows %zu bytes%s",
                        p->most_bytes,
                        selection->logic->advises_flags ? "; raise that with --max-states" : "");
    mux_print_declarations(out, &p->uris, &selection->outline);
    mux_buffer_append(out, p->body.data, p->body.size);
    return !(out->failed || p->body.failed) || mux_fail_memory(error);
}

bool mux_print_mso(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                   mux_error *error) {
    mux_nsta nsta;
    printer p = {&nsta, (size_t)most_states * BYTES_PER_STATE, .bits = 1};
    bool ok = mux_nsta_of(selection, most_states, &nsta, error) && print(&p, out, selection, error);
    mux_nsta_free(&nsta);
    mux_buffer_free(&p.body);
    mux_intern_free(&p.uris);
    return ok;
}
