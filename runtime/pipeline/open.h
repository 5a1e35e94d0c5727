/* Opening an input as a stream. */
#pragma once

#include "runtime/stream/stream.h"

/* The stream must be zeros except for its source. Opens that on `origin` unless it is open, chooses
 * the reader and starts it. Close the stream even if this fails, which also closes its source. */
bool mux_stream_open(mux_stream *stream, const mux_origin *origin, const mux_read_options *options,
                     mux_error *error);
void mux_stream_close(mux_stream *stream);
