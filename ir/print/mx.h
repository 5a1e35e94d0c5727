/* A selection as μXPath text, linear in its size, that reads back to the same nodes. */
#pragma once

#include "ir/print/condition.h"

/* Adds formulas to the selection's logic. Refuses a selection with fields. */
bool mux_print_mx(mux_buffer *out, const mux_selection *selection, mux_error *error);

/* Without the fields, as a single lfp block, which may be exponentially larger. */
bool mux_print_lfp(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                   mux_error *error);
