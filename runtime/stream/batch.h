/* A loaded piece of an input. */
#pragma once

#include "runtime/tree/tree.h"

/* Where one tree of a batch of records stood in its document. That tree is a chain of ancestors
 * (for XML from the document node down), then the record. */
typedef struct mux_record_place {
    uint64_t index; /* the record's own --index */
    mux_str path;   /* the record's own --path */
} mux_record_place;

typedef struct mux_tree_batch {
    const mux_tree *tree; /* one document, or a forest of JSON lines or records, maybe empty */
    size_t input;         /* which of the paths */
    const char *loader;
    uint64_t bytes;       /* of the input, after decompression */
    uint64_t file_offset; /* how far into the file as stored it reaches, for progress */
    bool ends_input;

    /* For records only, one for each root; else NULL. Nodes before a tree's record never match. */
    const uint32_t *record_nodes;
    const mux_record_place *places;

    struct mux_turn *turn; /* for mux_await_turn */
} mux_tree_batch;
