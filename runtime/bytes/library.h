/* Loads a shared library only when an input needs it, to keep start-up short. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Looks up `names`, and stores them in `functions`, a struct of `count` pointers. The library stays
 * loaded. False if it or a name is missing, and always in a static program. */
bool mux_load_library(const char *file, const char *const *names, size_t count, void *functions);
