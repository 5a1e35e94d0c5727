/* The formulas that turn a question into a problem for the solver. They mean the same in every
 * view. The top of a tree is its document node, or without one its root element. */
#pragma once

#include "ir/logic/selection.h"

/* At this node or below it. */
mux_formula mux_somewhere(mux_logic *logic, mux_formula a);
mux_formula mux_everywhere(mux_logic *logic, mux_formula a);

/* Holds at the root element alone. */
mux_formula mux_is_root(mux_logic *logic);

/* At the top of a tree: `a` holds at the root element; it holds at exactly one node. */
mux_formula mux_at_root(mux_logic *logic, mux_formula a);
mux_formula mux_exactly_one(mux_logic *logic, mux_formula a);

/* The nodes that a selection keeps after its pick. A far place becomes a mark (ir/logic/mark.h). */
mux_formula mux_picked(const mux_selection *selection);
