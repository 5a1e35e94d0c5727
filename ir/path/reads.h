/* What an expression reads, as a formula for the streaming analyses: see `field_reads` in
 * ir/logic/selection.h. */
#pragma once

#include "ir/path/compiler.h"

/* `is_printed` if the values of the nodes that it gives are read too. */
mux_formula mux_xp_reads(xp_compiler *c, uint32_t expression, bool is_printed);
