/* For each wire of a plan, some of the name tests without which it is empty. */
#pragma once

#include "runtime/abi/plan.h"

enum {
    MUX_MOST_NEEDS = 6
};

typedef struct mux_needs {
    uint32_t count, names[MUX_MOST_NEEDS];
    bool is_empty; /* whatever the names */
} mux_needs;

/* Fills in one for each wire. */
void mux_find_needs(const mux_plan *plan, mux_needs *wires);
