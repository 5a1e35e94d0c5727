#include "ir/schema/pieces.h"

enum {
    MOST_OPERANDS = 6
};

void mux_pieces_free(mux_pieces *pieces) {
    mux_intern_free(&pieces->keys);
    free(pieces->variables.items);
}

mux_formula mux_piece(mux_pieces *pieces, mux_formula a) {
    mux_logic *logic = pieces->logic;
    mux_op op = mux_node_of(logic, a).op;
    if (!pieces->cuts || (op != MUX_OP_AND && op != MUX_OP_OR))
        return a;
    uint32_t index =
        MUX_RESERVE(pieces->variables, 1) ? mux_intern_add(&pieces->keys, &a, sizeof a) : MUX_NONE;
    logic->failed |= index == MUX_NONE;
    if (index == pieces->variables.count) {
        mux_formula stored = mux_declare(logic, mux_str_of("Piece"), MUX_LEAST);
        mux_define(logic, stored, mux_or(logic, a, stored));
        pieces->variables.items[pieces->variables.count++] = stored;
    }
    return index == MUX_NONE ? MUX_FALSE : pieces->variables.items[index];
}

void mux_add_piece(mux_pieces *pieces, mux_formulas *list, mux_formula a) {
    a = mux_piece(pieces, a);
    if (a != MUX_FALSE && (!list->count || list->items[list->count - 1] != a))
        pieces->logic->failed |= !MUX_PUSH(*list, a);
}

/* Operands of one kind stand together, which leaves far fewer shapes. */
static mux_formula add_operands(mux_logic *logic, mux_formula any, const mux_formula *operands,
                                size_t count) {
    for (mux_op op = MUX_OP_NTH + 1; op--;)
        for (size_t i = 0; i < count; i++)
            if (mux_node_of(logic, operands[i]).op == op)
                any = mux_or(logic, any, operands[i]);
    return any;
}

mux_formula mux_any_piece(mux_pieces *pieces, mux_formulas *list) {
    mux_formula any = MUX_FALSE;
    for (size_t at = 0; at < list->count; at += MOST_OPERANDS) {
        size_t count = list->count - at < MOST_OPERANDS ? list->count - at : MOST_OPERANDS;
        any = mux_piece(pieces, add_operands(pieces->logic, any, list->items + at, count));
    }
    free(list->items);
    *list = (mux_formulas){0};
    return any;
}
