/* A bad regular expression is an error in the query, with a position, and not one at run time. */
#pragma once

#include "runtime/support/error.h"

bool mux_check_pattern_flags(mux_str flags, mux_error *error);

/* The error's position, if it has one, is within `pattern`. */
bool mux_check_pattern(mux_str pattern, mux_str flags, mux_error *error);
