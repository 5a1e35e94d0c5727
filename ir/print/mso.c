/* "Some run of the NSTA gives x a selecting state." A run is a few sets, one for each bit of a
 * state's number. */
#include "ir/print/mso.h"

#include "ir/print/nsta.h"

static unsigned bit_count(const mux_nsta *nsta) {
    unsigned bits = 1;
    while (nsta->states.count > (size_t)1 << bits)
        bits++;
    return bits;
}

static void print_state(mux_nsta_printer *p, size_t state, char node) {
    for (unsigned bit = 0; bit < bit_count(&p->nsta); bit++)
        mux_buffer_printf(&p->body, "%s%s%c in B%u", bit ? " & " : "", state >> bit & 1 ? "" : "!",
                          node, bit);
}

static void print_marked(mux_nsta_printer *p, unsigned mark, char node) {
    const char *separator = "(";
    for (size_t state = 0; state < p->nsta.states.count; state++) {
        if (p->nsta.states.items[state] & mark) {
            mux_buffer_puts(&p->body, separator);
            print_state(p, state, node);
            separator = " | ";
        }
    }
    mux_buffer_puts(&p->body, *separator == '(' ? "false" : ")");
}

/* A neighbour may be missing only if its state is final. */
static void print_rule(mux_nsta_printer *p, mux_nsta_rule rule) {
    static const char *const moves[] = {"fchild", "right"};
    mux_print_label(p, rule.label);
    for (size_t side = 0; side < MUX_COUNT_OF(moves); side++) {
        bool may_lack = p->nsta.states.items[rule.next[side]] & MUX_NSTA_FINAL;
        mux_buffer_printf(&p->body,
                          may_lack ? " & (all1 q: %s(p, q) -> " : " & (ex1 q: %s(p, q) & ",
                          moves[side]);
        print_state(p, rule.next[side], 'q');
        mux_buffer_put(&p->body, ')');
    }
}

static void print_formula(mux_nsta_printer *p) {
    const mux_nsta_rule *rules = p->nsta.rules.items;
    mux_buffer_puts(&p->body, "select x: ex2 B0");
    for (unsigned bit = 1; bit < bit_count(&p->nsta); bit++)
        mux_buffer_printf(&p->body, ", B%u", bit);
    mux_buffer_puts(&p->body, ":\n  ");
    print_marked(p, MUX_NSTA_SELECTING, 'x');
    mux_buffer_puts(&p->body, "\n  & (ex1 r: !(ex1 p: child(p, r)) & ");
    print_marked(p, MUX_NSTA_INITIAL, 'r');
    mux_buffer_puts(&p->body, ")\n");
    for (size_t state = 0, next = 0; state < p->nsta.states.count; state++) {
        mux_buffer_puts(&p->body, "  & (all1 p: ");
        print_state(p, state, 'p');
        const char *separator = " ->\n      ";
        for (; next < p->nsta.rules.count && rules[next].state == state; next++) {
            mux_buffer_puts(&p->body, separator);
            print_rule(p, rules[next]);
            separator = "\n    | ";
        }
        mux_buffer_puts(&p->body, *separator == ' ' ? " -> false)\n" : ")\n");
    }
}

bool mux_print_mso(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                   mux_error *error) {
    return mux_print_from_nsta(out, selection, most_states, true, print_formula, error);
}
