/* A bad regular expression is an error in the query, with a position, and not one at run time. */
#pragma once

#include "runtime/support/error.h"

/* For matches() without flags. The error's position is within `pattern`. */
bool mux_check_pattern(mux_str pattern, mux_error *error);
