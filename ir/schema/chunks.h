/* Builds a large formula out of small chunks that have only a few shapes.
 *
 * Compile time grows with the number of distinct kernels, and a schema's formula would have
 * thousands. The compiler always cuts at a recursive variable, to store it on a wire. So a chunk
 * `a` is written as X = a | X, whose least solution is just `a`. */
#pragma once

#include "ir/logic/formula.h"
#include "ir/regular/tables.h"

typedef MUX_ARRAY(mux_formula) mux_formulas;

/* Set the first two and zero the rest. A lack of memory shows in the logic. */
typedef struct mux_chunks {
    mux_logic *logic;
    bool cuts;         /* if not, formulas stay whole */
    mux_map variables; /* the owner frees it */
} mux_chunks;

/* Makes `a` a chunk. It should hold at few nodes, since its wire is kept in memory. */
mux_formula mux_chunk(mux_chunks *chunks, mux_formula a);

void mux_add_chunk(mux_chunks *chunks, mux_formulas *list, mux_formula a);

/* The union of a list of chunks, which it frees. Lists that start alike share their chunks. */
mux_formula mux_any_chunk(mux_chunks *chunks, mux_formulas *list);
