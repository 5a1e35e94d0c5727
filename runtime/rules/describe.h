/* An outline's rules as the library shows them. */
#pragma once

#include "runtime/abi/outline.h"
#include "runtime/support/arena.h"

/* They borrow the outline's strings, which end in a NUL. NULL without memory. */
const mux_rule *mux_describe_rules(const mux_outline *outline, mux_arena *arena);

/* Each rule's `output`, side by side: a pass over thousands of rules then reads little memory. */
const uint32_t *mux_list_rule_outputs(const mux_outline *outline, mux_arena *arena);
