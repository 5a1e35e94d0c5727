/* Builds a large formula out of small pieces of a few shapes.
 *
 * Compile time follows the number of distinct kernels, and left alone the compiler would cut a
 * schema's formula into thousands. It stores each recursive variable on a wire of its own, so a
 * piece is written X = a | X, whose least solution is just a. */
#pragma once

#include "ir/logic/formula.h"

typedef MUX_ARRAY(mux_formula) mux_formulas;

/* Set the first two and zero the rest. A lack of memory shows in the logic. */
typedef struct mux_pieces {
    mux_logic *logic;
    bool cuts; /* if not, formulas stay whole */
    mux_intern keys;
    mux_formulas variables;
} mux_pieces;

void mux_pieces_free(mux_pieces *pieces);

/* For a formula that holds at few nodes, since its wire is kept. */
mux_formula mux_piece(mux_pieces *pieces, mux_formula a);

void mux_add_piece(mux_pieces *pieces, mux_formulas *list, mux_formula a);

/* The union of such formulas. It empties the list. Lists that start alike share pieces. */
mux_formula mux_any_piece(mux_pieces *pieces, mux_formulas *list);
