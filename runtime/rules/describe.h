/* An outline's rules as the library shows them. */
#pragma once

#include "runtime/abi/outline.h"
#include "runtime/support/arena.h"

/* They borrow the outline's strings, which end in a NUL. NULL without memory. */
const mux_rule *mux_describe_rules(const mux_outline *outline, mux_arena *arena);
