/* The naive evaluator's tests on one node. */
#pragma once

#include "frontend/mx/atom.h"
#include "tests/support/tree.h"

bool naive_atom_holds(const mux_atom *atom, const test_node *node);
