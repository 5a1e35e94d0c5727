/* --explain: how a query will run. */
#pragma once

#include "ir/logic/selection.h"

/* Appends whole lines. */
bool explain(const mux_selection *selection, mux_buffer *out, mux_error *error);
