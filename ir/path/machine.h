/* The last resort for a hop with several tests on positions, as in ancestor::a[position() != 2][3]:
 * a finite machine that walks the axis with a counter for each predicate. Its size grows with the
 * product of their constants. */
#pragma once

#include "ir/path/hop.h"

/* Keeps the nodes at which `listed` holds. The axis is a sibling or ancestor axis. */
const xp_machine *mux_xp_machine(xp_compiler *c, mux_axis axis, mux_formula listed);

/* Keeps those of the nodes kept so far that suit one of the cases. NULL after any failure. */
const xp_machine *mux_xp_refine(xp_compiler *c, const xp_machine *machine, xp_cases cases);

/* The nodes kept on the way from `context`, and those from which some `target` is kept. */
mux_formula mux_xp_machine_from(xp_compiler *c, const xp_machine *machine, mux_formula context);
mux_formula mux_xp_machine_to(xp_compiler *c, const xp_machine *machine, mux_formula target);
