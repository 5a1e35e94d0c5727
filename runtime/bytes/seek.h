/* Going straight to a position, for splits. That is possible in a stable source, and in bzip2 data
 * within one, whose blocks can be decoded apart. */
#pragma once

#include "runtime/bytes/source.h"

/* What it takes to reach a position without reading up to it. A stable source needs none of it. */
typedef struct mux_route {
    uint64_t size; /* of the whole input, decompressed */
    mux_landmark landmark;
} mux_route;

bool mux_source_can_seek(const mux_source *source);

/* The rest are for a source that can. This is all of its input, as stored. */
mux_str mux_source_stored_bytes(const mux_source *source);

/* Learns the size and the routes. For bzip2 that takes a pass of its own over all the data. */
bool mux_source_survey(mux_source *source, mux_error *error);

/* After a survey or a jump. */
uint64_t mux_source_size(const mux_source *source);

/* After a survey: the route to the source's position. */
mux_route mux_source_route(const mux_source *source);

/* Moves on to `position`, by a route that the same input gave for it. */
bool mux_source_jump(mux_source *source, uint64_t position, mux_route route, mux_error *error);
