/* A second reference, for trees too large for the naive one: walks the automaton a node at a time.
 * It is linear but for counts, and shares nothing with ir/loop and runtime/eval. */
#pragma once

#include "ir/logic/selection.h"
#include "runtime/eval/query.h"

/* As mux_evaluate, with the outputs of mux_gather_expressions too. The selection must have no
 * element moves. */
void interpret(const mux_selection *selection, const mux_tree *tree, mux_parameters parameters,
               mux_node_list *outputs);
