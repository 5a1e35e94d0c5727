#include "ir/logic/mark.h"

#include "ir/logic/rewrite.h"

enum {
    MARK_SIGN = '#' /* starts the name of a mark, and of no parameter */
};

mux_formula mux_mark(mux_logic *logic, const char *name) {
    mux_buffer text = {0};
    mux_buffer_printf(&text, "%c%s", MARK_SIGN, name);
    mux_term term = {.op = MUX_TERM_PARAMETER, .text = mux_buffer_str(&text)};
    mux_formula mark = mux_value_formula(logic, (mux_value_test){&term, 1});
    logic->failed |= text.failed;
    mux_buffer_free(&text);
    return mark;
}

bool mux_is_mark(mux_value_test test) {
    return test.count == 1 && test.terms->op == MUX_TERM_PARAMETER && test.terms->text.size &&
           test.terms->text.data[0] == MARK_SIGN;
}

typedef struct settlement {
    mux_formula mark, meaning;
    mux_marks_met met;
} settlement;

static mux_formula settle(mux_logic *logic, mux_formula_node node, void *context) {
    settlement *s = context;
    mux_formula same = mux_rebuild(logic, node);
    if (node.op != MUX_OP_VALUE || !mux_is_mark(logic->values.items[node.index]))
        return same;
    s->met.settled |= same == s->mark;
    s->met.left |= same != s->mark;
    return same == s->mark ? s->meaning : same;
}

mux_marks_met mux_settle_marks(mux_logic *logic, mux_formula *root, mux_formula mark,
                               mux_formula meaning) {
    settlement s = {mark, meaning, {false, false}};
    mux_rewrite(logic, settle, &s, root, 1, NULL);
    return s.met;
}
