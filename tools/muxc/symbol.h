/* What --name may be. */
#pragma once

#include "runtime/support/error.h"

/* Fails unless C, C++ and the linker can all take it as the name of an evaluator. */
bool check_symbol(const char *name, mux_error *error);
