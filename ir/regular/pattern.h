/* Regular expressions as languages. The first two give MUX_NO_LANGUAGE if they cannot read one. */
#pragma once

#include "ir/regular/regular.h"

/* The strings that a pattern facet of XML Schema allows. */
mux_regular mux_regular_of_facet(mux_regulars *pool, mux_str pattern);

/* The strings in which matches() finds the pattern. */
mux_regular mux_regular_of_matches(mux_regulars *pool, mux_str pattern, mux_str flags);

/* Only for guessing at a match: it leaves out unknown blocks, and stops where it cannot read on. */
mux_regular mux_regular_near_facet(mux_regulars *pool, mux_str pattern);
