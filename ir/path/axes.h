/* XPath's axes as moves. The moves take attributes for first children, so kind tests keep them off
 * every axis but their own. */
#pragma once

#include "ir/path/hop.h"

/* The nodes that the hop reaches from `context`, and those from which it reaches `target`. */
mux_formula mux_xp_hop_from(xp_compiler *c, const xp_hop *hop, mux_formula context);
mux_formula mux_xp_hop_to(xp_compiler *c, const xp_hop *hop, mux_formula target);
