/* The passes that trade one set of moves for another. */
#include "ir/logic/rewrite.h"

static mux_formula name_in_view(mux_logic *logic, mux_name_test test, mux_view view) {
    test.kinds &= view;
    return test.match == MUX_NAME_ANY && test.kinds == view ? MUX_TRUE : mux_name(logic, test);
}

/* Skips `unseen` nodes along `move`, starting here; `a` holds at the first other node. */
static mux_formula at_first_seen(mux_logic *logic, mux_formula unseen, mux_move move,
                                 mux_formula a) {
    mux_formula rest = mux_declare(logic, (mux_str){0}, MUX_UNIQUE);
    mux_define(logic, rest, mux_or(logic, a, mux_and(logic, unseen, mux_some(logic, move, rest))));
    return rest;
}

static mux_formula move_in_view(mux_logic *logic, mux_move move, mux_formula a, mux_view view) {
    mux_formula element = name_in_view(logic, (mux_name_test){.kinds = MUX_ELEMENT}, view);
    mux_formula target = mux_and(logic, element, a);
    bool upward = move == MUX_MOVE_PARENT || move == MUX_MOVE_FCHILD_OF;
    if (!(view & ~(mux_view)MUX_VIEW_BASE))
        return mux_some(logic, move, upward ? target : a);

    mux_formula unseen = mux_not(logic, element);
    switch (move) {
    case MUX_MOVE_FCHILD:
        return mux_some(logic, move, at_first_seen(logic, unseen, MUX_MOVE_RIGHT, target));
    case MUX_MOVE_FCHILD_OF: {
        mux_formula has_earlier =
            mux_some(logic, MUX_MOVE_LEFT, mux_eventually(logic, MUX_MOVE_LEFT, element));
        return mux_and(logic, mux_not(logic, has_earlier),
                       mux_some(logic, MUX_MOVE_PARENT, target));
    }
    case MUX_MOVE_RIGHT:
    case MUX_MOVE_LEFT:
        return mux_some(logic, move, at_first_seen(logic, unseen, move, target));
    default:
        return mux_some(logic, move, target);
    }
}

static mux_formula fix_view(mux_logic *logic, mux_formula_node node, void *context) {
    mux_view view = *(const mux_view *)context;
    if (node.op == MUX_OP_NAME)
        return name_in_view(logic, logic->names.items[node.index], view);
    if (node.op == MUX_OP_SOME_ELEMENT)
        return move_in_view(logic, node.way, node.a, view);
    return mux_rebuild(logic, node);
}

bool mux_fix_view(mux_logic *logic, mux_view view, mux_formula *roots, size_t count,
                  mux_error *error) {
    return mux_rewrite(logic, fix_view, &view, roots, count, error);
}

static mux_formula use_binary_moves(mux_logic *logic, mux_formula_node node, void *context) {
    (void)context;
    if (node.op == MUX_OP_SOME && node.way == MUX_MOVE_CHILD)
        return mux_some(logic, MUX_MOVE_FCHILD, mux_eventually(logic, MUX_MOVE_RIGHT, node.a));
    if (node.op == MUX_OP_SOME && node.way == MUX_MOVE_PARENT)
        return mux_eventually(logic, MUX_MOVE_LEFT, mux_some(logic, MUX_MOVE_FCHILD_OF, node.a));
    return mux_rebuild(logic, node);
}

bool mux_use_binary_moves(mux_logic *logic, mux_formula *roots, size_t count, mux_error *error) {
    return mux_rewrite(logic, use_binary_moves, NULL, roots, count, error);
}

mux_formula mux_some_in_view(mux_logic *logic, mux_view view, mux_move move, mux_formula a) {
    if (view == MUX_VIEW_ELEMENTS)
        return mux_some_element(logic, move, a);
    mux_formula unseen = mux_is_kind(logic, MUX_VIEW_ALL & ~view);
    mux_formula target = mux_and(logic, mux_is_kind(logic, view), a);
    if (unseen == MUX_FALSE || move == MUX_MOVE_CHILD || move == MUX_MOVE_PARENT)
        return mux_some(logic, move, target);
    if (move != MUX_MOVE_FCHILD_OF) {
        mux_move along = move == MUX_MOVE_LEFT ? MUX_MOVE_LEFT : MUX_MOVE_RIGHT;
        return mux_some(logic, move, at_first_seen(logic, unseen, along, target));
    }
    mux_formula first = mux_declare(logic, (mux_str){0}, MUX_UNIQUE);
    mux_formula further = mux_some(logic, MUX_MOVE_LEFT, mux_and(logic, unseen, first));
    mux_define(logic, first, mux_or(logic, mux_some(logic, move, target), further));
    return first;
}
