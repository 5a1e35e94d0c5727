#include "ir/print/nsta.h"

#include "ir/print/condition.h"
#include "ir/print/wata.h"

enum {
    BYTES_PER_STATE = 4096 /* of the limit on states */
};

/* What is still to print of a label: some text, or else a formula. */
typedef struct mux_label_piece {
    const char *text;
    mux_formula formula;
} piece;

static bool has_room(const mux_nsta_printer *p) {
    return !p->body.failed && p->body.size <= p->most_bytes;
}

static void push(mux_nsta_printer *p, const char *text, mux_formula formula) {
    p->body.failed |= !MUX_PUSH(p->pending, (piece){text, formula});
}

static void push_operand(mux_nsta_printer *p, mux_op parent, mux_formula operand) {
    bool bracket =
        (parent != MUX_OP_OR || p->is_mso) && mux_node_of(p->nsta.logic, operand).op == MUX_OP_OR;
    push(p, bracket ? ")" : "", 0);
    push(p, NULL, operand);
    push(p, bracket ? "(" : "", 0);
}

static void print_piece(mux_nsta_printer *p, piece next) {
    const mux_logic *logic = p->nsta.logic;
    mux_formula_node node = mux_node_of(logic, next.formula);
    if (next.text) {
        mux_buffer_puts(&p->body, next.text);
    } else if (node.op == MUX_OP_NAME) {
        mux_print_name_test(&p->body, &p->uris, &logic->names.items[node.index]);
        mux_buffer_puts(&p->body, p->is_mso ? "(p)" : "");
    } else if (node.op == MUX_OP_VALUE) {
        mux_print_value_test(&p->body, &p->uris, &logic->values.items[node.index]);
        mux_buffer_puts(&p->body, p->is_mso ? " (p)" : "");
    } else if (node.op == MUX_OP_NOT) {
        mux_buffer_put(&p->body, '!');
        push_operand(p, node.op, node.a);
    } else if (next.formula == MUX_TRUE || next.formula == MUX_FALSE) {
        mux_buffer_puts(&p->body, next.formula == MUX_TRUE ? "true" : "false");
    } else {
        push_operand(p, node.op, node.b);
        push(p, node.op == MUX_OP_AND ? " & " : " | ", 0);
        push_operand(p, node.op, node.a);
    }
}

void mux_print_label(mux_nsta_printer *p, mux_formula label) {
    push_operand(p, MUX_OP_OR, label);
    while (p->pending.count && has_room(p))
        print_piece(p, p->pending.items[--p->pending.count]);
}

static void print_rule(mux_nsta_printer *p, mux_nsta_rule rule) {
    mux_buffer_printf(&p->body, "$q%u -> ($q%u, $q%u)", rule.state, rule.next[0], rule.next[1]);
    if (rule.label != MUX_TRUE) {
        mux_buffer_puts(&p->body, " if ");
        mux_print_label(p, rule.label);
    }
    mux_buffer_put(&p->body, '\n');
}

static void print_marked(mux_nsta_printer *p, const char *word, unsigned mark) {
    const char *separator = "";
    mux_buffer_printf(&p->body, "%s {", word);
    for (size_t state = 0; state < p->nsta.states.count; state++) {
        if (p->nsta.states.items[state] & mark) {
            mux_buffer_printf(&p->body, "%s $q%zu", separator, state);
            separator = ",";
        }
    }
    mux_buffer_puts(&p->body, " }\n");
}

static void print_automaton(mux_nsta_printer *p) {
    print_marked(p, "initial", MUX_NSTA_INITIAL);
    print_marked(p, "final", MUX_NSTA_FINAL);
    print_marked(p, "selecting", MUX_NSTA_SELECTING);
    for (size_t i = 0; i < p->nsta.rules.count && has_room(p); i++)
        print_rule(p, p->nsta.rules.items[i]);
}

static bool append_text(const mux_nsta_printer *p, mux_buffer *out, const mux_selection *selection,
                        mux_error *error) {
    if (p->body.size > p->most_bytes)
        return mux_fail(error, MUX_ERROR_LIMIT, "the text of the %s outgrows %zu bytes%s",
                        p->is_mso ? "formula" : "NSTA", p->most_bytes,
                        selection->logic->advises_flags ? "; raise that with --max-states" : "");
    if (!p->is_mso)
        mux_buffer_printf(out, "nsta %d\n", MUX_NSTA_VERSION);
    mux_print_declarations(out, &p->uris, &selection->outline);
    mux_buffer_append(out, p->body.data, p->body.size);
    return !(out->failed || p->body.failed) || mux_fail_memory(error);
}

bool mux_print_from_nsta(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                         bool is_mso, void (*print_body)(mux_nsta_printer *), mux_error *error) {
    mux_nsta_printer p = {is_mso, .most_bytes = (size_t)most_states * BYTES_PER_STATE};
    bool ok = mux_nsta_of(selection, most_states, &p.nsta, error);
    if (ok)
        print_body(&p);
    ok = ok && append_text(&p, out, selection, error);
    mux_nsta_free(&p.nsta);
    mux_buffer_free(&p.body);
    mux_intern_free(&p.uris);
    free(p.pending.items);
    return ok;
}

bool mux_print_nsta(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                    mux_error *error) {
    return mux_print_from_nsta(out, selection, most_states, false, print_automaton, error);
}
