/* Works out a query's guide (runtime/abi/guide.h) from the analysis in paths.h. */
#pragma once

#include "ir/logic/selection.h"

/* It lives in the logic's arena. It has no states if it would be too large. */
bool mux_find_guide(const mux_selection *selection, mux_guide *guide, mux_error *error);
