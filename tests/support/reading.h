/* Runs mux_read_inputs, and writes down what its consumer is given. */
#pragma once

#include "runtime/format/format.h"
#include "runtime/pipeline/read.h"
#include "runtime/pipeline/split.h"

/* A line for each tree, "INPUT:LINE TEXT", where a record has "INDEX PATH ANCESTORS " before its
 * text; and one for each report, "INPUT:LINE:COLUMN ! MESSAGE". Reading stops after the batch with
 * tree number `stop_after` of an input, if that is not 0, as `then` says. */
typedef struct reading {
    mux_read_options options;
    bool awaits_turns;
    size_t pretends_to_hold; /* for each batch */
    size_t stop_after;
    mux_next then;

    mux_buffer trees, reports; /* terminated; each run appends */
    size_t batches;
    unsigned workers; /* one more than the highest number seen */
    uint64_t bytes;
} reading;

/* Returns what mux_read_inputs does. */
bool read_paths(reading *run, const char *const *paths, size_t count);
bool read_as_file(reading *run, mux_str bytes);

/* Another thread writes the bytes, `step` at a time. */
bool read_as_pipe(reading *run, mux_str bytes, size_t step);

void reading_free(reading *run);

/* A file in memory with a path, until its descriptor is closed. */
typedef struct memory_file {
    int descriptor;
    char path[32];
} memory_file;

memory_file memory_file_of(mux_str bytes);
memory_file path_of_descriptor(int descriptor);
