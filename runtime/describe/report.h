#pragma once

#include "runtime/describe/paths.h"

/* Writes the paths as an indented table. */
void mux_write_report(const mux_paths *paths, bool has_query, mux_buffer *out);
