/* A query as a formula of MSO. */
#pragma once

#include "ir/logic/selection.h"

/* Appends the text of a .mso file. It goes by way of the NSTA, and may add to the logic. */
bool mux_print_mso(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                   mux_error *error);
