#include "ir/path/closures.h"

mux_formula mux_xp_root(xp_compiler *c) {
    return mux_not(c->logic, mux_some(c->logic, MUX_MOVE_PARENT, MUX_TRUE));
}

/* Shared, so that `a//b | a//c` finds the descendants once. */
mux_formula mux_xp_closure(xp_compiler *c, mux_move move, mux_formula a) {
    if (move == MUX_MOVE_PARENT && a == mux_xp_root(c))
        return MUX_TRUE;
    uint32_t key[] = {move, a};
    uint32_t index =
        MUX_RESERVE(c->closures, 1) ? mux_intern_add(&c->closure_keys, key, sizeof key) : MUX_NONE;
    if (index == MUX_NONE) {
        c->logic->failed = true;
        return MUX_FALSE;
    }
    if (index == c->closures.count)
        c->closures.items[c->closures.count++] = mux_eventually(c->logic, move, a);
    return c->closures.items[index];
}

mux_formula mux_xp_beyond(xp_compiler *c, mux_move move, mux_formula a) {
    return mux_some(c->logic, move, mux_xp_closure(c, move, a));
}

mux_formula mux_xp_without_attributes(xp_compiler *c, mux_formula a) {
    return mux_and(c->logic, a, mux_is_kind(c->logic, MUX_VIEW_ALL & ~MUX_ATTRIBUTE));
}

mux_formula mux_xp_anywhere(xp_compiler *c, mux_formula a) {
    if (a != mux_xp_root(c))
        a = mux_xp_closure(c, MUX_MOVE_CHILD, a);
    return mux_xp_closure(c, MUX_MOVE_PARENT, a);
}

mux_formula mux_xp_at_start(xp_compiler *c, mux_formula start, mux_formula a) {
    a = mux_and(c->logic, start, a);
    return start == mux_xp_root(c) ? mux_xp_closure(c, MUX_MOVE_PARENT, a) : mux_xp_anywhere(c, a);
}

mux_formula mux_xp_aside(xp_compiler *c, mux_move side, mux_formula a) {
    mux_formula subtree = mux_xp_closure(c, MUX_MOVE_CHILD, a);
    return mux_xp_closure(c, MUX_MOVE_PARENT, mux_xp_beyond(c, side, subtree));
}

mux_formula mux_xp_first_or_last(xp_compiler *c, mux_formula set, bool last) {
    mux_formula in_line = mux_xp_beyond(c, last ? MUX_MOVE_CHILD : MUX_MOVE_PARENT, set);
    mux_formula beside = mux_xp_aside(c, last ? MUX_MOVE_RIGHT : MUX_MOVE_LEFT, set);
    return mux_and(c->logic, set, mux_not(c->logic, mux_or(c->logic, in_line, beside)));
}
