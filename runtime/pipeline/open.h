/* Opening an input as a stream. */
#pragma once

#include "runtime/stream/stream.h"

/* Takes a stream that is zeros but for its source, opens that on `origin` unless it is open, picks
 * the reader and starts it. Close the stream even if this fails; that leaves its source closed. */
bool mux_stream_open(mux_stream *stream, const mux_origin *origin, const mux_read_options *options,
                     mux_error *error);
void mux_stream_close(mux_stream *stream);
