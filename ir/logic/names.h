/* Names with `_` or `xmlns`, the prefixes that other tools give to the default namespace. */
#pragma once

#include "ir/logic/formula.h"

/* mux_name, for a test as a query spells it. With the unbound prefix `_` or `xmlns`, it also holds
 * at the elements that have that name without a prefix. */
mux_formula mux_spelt_name(mux_logic *logic, mux_name_test test);
