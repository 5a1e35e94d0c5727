/* Seeking, for splits. It works in a stable source, and in bzip2 data within one, since its blocks
 * can be decoded independently. */
#pragma once

#include "runtime/bytes/source.h"

/* What a jump into bzip2 data needs to know. A stable source needs none of it. */
typedef struct mux_seek_hint {
    uint64_t size;             /* of the whole input, decompressed */
    mux_checkpoint checkpoint; /* the start of the block that holds the position */
} mux_seek_hint;

bool mux_source_can_seek(const mux_source *source);

/* The rest need a source that can seek. This gives its whole input, before decompression. */
mux_str mux_source_stored_bytes(const mux_source *source);

/* Finds the size and the checkpoints. For bzip2 that means decompressing all the data once. */
bool mux_source_build_index(mux_source *source, mux_error *error);

/* After mux_source_build_index or mux_source_jump. */
uint64_t mux_source_size(const mux_source *source);

/* After mux_source_build_index: the hint for the source's position. */
mux_seek_hint mux_source_seek_hint(const mux_source *source);

/* Moves forward to `position`, with the hint that the same input gave for it. */
bool mux_source_jump(mux_source *source, uint64_t position, mux_seek_hint hint, mux_error *error);
