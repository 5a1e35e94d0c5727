#include "ir/schema/chunks.h"

enum {
    MOST_OPERANDS = 6
};

mux_formula mux_chunk(mux_chunks *chunks, mux_formula a) {
    mux_logic *logic = chunks->logic;
    mux_op op = mux_node_of(logic, a).op;
    if (!chunks->cuts || (op != MUX_OP_AND && op != MUX_OP_OR))
        return a;
    mux_formula stored = mux_map_find(&chunks->variables, &a, sizeof a);
    if (stored == MUX_NONE) {
        stored = mux_declare(logic, mux_str_of("Piece"), MUX_LEAST);
        mux_define(logic, stored, mux_or(logic, a, stored));
        logic->failed |= !mux_map_set(&chunks->variables, &a, sizeof a, stored);
    }
    return stored;
}

void mux_add_chunk(mux_chunks *chunks, mux_formulas *list, mux_formula a) {
    a = mux_chunk(chunks, a);
    if (a != MUX_FALSE && (!list->count || list->items[list->count - 1] != a))
        chunks->logic->failed |= !MUX_PUSH(*list, a);
}

/* Groups the operands by their operator, which leaves far fewer shapes. */
static mux_formula add_operands(mux_logic *logic, mux_formula any, const mux_formula *operands,
                                size_t count) {
    for (mux_op op = MUX_OP_NTH + 1; op--;)
        for (size_t i = 0; i < count; i++)
            if (mux_node_of(logic, operands[i]).op == op)
                any = mux_or(logic, any, operands[i]);
    return any;
}

mux_formula mux_any_chunk(mux_chunks *chunks, mux_formulas *list) {
    mux_formula any = MUX_FALSE;
    for (size_t at = 0; at < list->count; at += MOST_OPERANDS) {
        size_t count = list->count - at < MOST_OPERANDS ? list->count - at : MOST_OPERANDS;
        any = mux_chunk(chunks, add_operands(chunks->logic, any, list->items + at, count));
    }
    free(list->items);
    *list = (mux_formulas){0};
    return any;
}
