/* From a selection to a query in memory. */
#pragma once

#include "ir/logic/selection.h"

/* Adds formulas to the selection's logic, and keeps nothing of it. Free with mux_query_free. */
mux_query *mux_jit(const mux_selection *selection, mux_error *error);
