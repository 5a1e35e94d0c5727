/* How inputs are to be read. */
#pragma once

#include "runtime/tree/load.h"

typedef struct mux_read_options {
    mux_load_options load; /* its `path` is set for each input */
    mux_format format;
    const char *records;    /* NULL to load documents whole */
    uint64_t split, splits; /* --split K/N; 0 without */
    const char *resume;     /* the token from mux_plan_splits for this split, or NULL */
    bool wants_places;      /* batches need `places`, and lines must be right */
    bool wants_lines;       /* lines must be right, even without `places` */
    bool keep_going;
    bool shares_ancestors; /* the query cannot see outside a record, so records may share a tree */
    const mux_guide *cutting;    /* without `records`, it says which elements can be records */
    const char *const *includes; /* patterns for the members of folders and archives */
    size_t include_count;
    unsigned threads;
    size_t piece_size; /* bytes in a batch of lines or records; 0 for the best */
} mux_read_options;
