/* Shared libraries that are loaded when an input first needs them, so that no start waits for them.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Fills `functions`, a struct of `count` pointers, with those of the same names. The library stays
 * loaded. False if it is missing, and always in a static program. */
bool mux_load_library(const char *file, const char *const *names, size_t count, void *functions);
