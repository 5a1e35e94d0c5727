/* Chooses the path whose nodes make the best rows, and fields for what is in them. */
#pragma once

#include "mux/describe.h"
#include "runtime/describe/paths.h"
#include "runtime/support/arena.h"

/* Fills in all but the report, from the arena. With a query, its matches are the rows. Says in
 * `note` if fields were left out. False without memory. */
bool mux_suggest_rows(const mux_paths *paths, bool has_query, mux_arena *arena,
                      mux_description *out, mux_buffer *note);
