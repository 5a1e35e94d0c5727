/* What every back end starts from: a selection lowered to its program, and that program's plan in
 * the form that evaluators store. */
#pragma once

#include "ir/loop/program.h"
#include "runtime/support/isa.h"

typedef struct mux_unit {
    mux_program program;
    mux_encoded_plan plan;
    const char *name;  /* the evaluator's symbol: a C identifier */
    unsigned variants; /* 1 << isa, for each variant to build */
} mux_unit;

#define MUX_DEFAULT_NAME "mux_compiled_query"

/* With the default name and every variant of this architecture. The unit borrows from the
 * selection's logic. Free it even after a failure. */
bool mux_unit_build(const mux_selection *selection, mux_unit *unit, mux_error *error);
void mux_unit_free(mux_unit *unit);

/* Keeps only the variant that this CPU would pick. */
bool mux_unit_for_this_cpu(mux_unit *unit, mux_error *error);
