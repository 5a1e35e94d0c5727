/* Regular expressions as languages. Each gives MUX_NO_LANGUAGE for what it cannot read exactly. */
#pragma once

#include "ir/regular/regular.h"

/* The strings that a pattern facet of XML Schema allows. */
mux_regular mux_regular_of_facet(mux_regulars *pool, mux_str pattern);

/* The strings in which matches() finds the pattern. */
mux_regular mux_regular_of_matches(mux_regulars *pool, mux_str pattern, mux_str flags);
