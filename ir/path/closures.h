/* Repeated moves, of which the axes are made. */
#pragma once

#include "ir/path/compiler.h"

mux_formula mux_xp_root(xp_compiler *c);
mux_formula mux_xp_closure(xp_compiler *c, mux_move move, mux_formula a); /* <move*>a */
mux_formula mux_xp_beyond(xp_compiler *c, mux_move move, mux_formula a);  /* <move+>a */
mux_formula mux_xp_without_attributes(xp_compiler *c, mux_formula a);

/* At every node of a document: `a` holds somewhere in it, or somewhere in `start`. */
mux_formula mux_xp_anywhere(xp_compiler *c, mux_formula a);
mux_formula mux_xp_at_start(xp_compiler *c, mux_formula start, mux_formula a);

/* `a` holds in a subtree to one side of this node or of an ancestor. */
mux_formula mux_xp_aside(xp_compiler *c, mux_move side, mux_formula a);

/* The first or the last node of the set, in document order. */
mux_formula mux_xp_first_or_last(xp_compiler *c, mux_formula set, bool last);
