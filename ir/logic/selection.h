/* A whole query as core formulas: what a front end returns. Its arrays live in the logic's arena.
 */
#pragma once

#include "ir/logic/formula.h"
#include "runtime/abi/outline.h"

typedef struct mux_selection {
    mux_logic *logic; /* borrowed; several selections may share one */
    mux_formula selected;

    /* `view` has the kinds that the formulas need. They must mean the same in every wider view:
     * so one that is meant for elements says so, as in `element & !red`. */
    mux_outline outline;

    /* Outputs 1 and up, for the fields. */
    const mux_formula *field_outputs;
    size_t field_output_count;

    /* For mux_find_reach: some field leads from here to a node that passes a test on what it reads
     * there. Whatever can change a field can change this. */
    mux_formula field_reads;
} mux_selection;

/* With no pick and no fields. */
static inline mux_selection mux_select(mux_logic *logic, mux_formula selected, mux_view view) {
    return (mux_selection){logic, selected, .outline = {.view = view, .pick = MUX_PICK_ALL}};
}
