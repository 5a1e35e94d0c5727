/* A run (see walk.h) as a piece. */
#pragma once

#include "runtime/json/walk.h"

/* At the start of a run, notes what its loading needs to know of the walk. */
void mux_json_note_run(const mux_stream *stream, mux_buffer *notes);

/* The `load` of a reader. */
void mux_json_load_run(const mux_stream *stream, mux_piece *piece, mux_storage *storage);
