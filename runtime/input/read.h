/* Reads a filter's inputs, whole or by records, on several threads, and hands them on as trees. */
#pragma once

#include "runtime/tree/load.h"

typedef struct mux_read_options {
    mux_load_options load; /* but for its path */
    mux_format format;
    const char *records;    /* NULL to load documents whole */
    uint64_t split, splits; /* --split K/N; 0 without */
    const char *resume; /* a token from mux_plan_splits that spares the split its skim; or NULL */
    bool wants_places;  /* batches need `places`, and lines must be right */
    bool keep_going;
    unsigned threads;
    size_t piece_size; /* bytes in a batch of lines or records; 0 for the best */
} mux_read_options;

/* Where one tree of a batch of records stood in its document. That tree is a chain of ancestors
 * (for XML from the document node down), then the record. */
typedef struct mux_record_place {
    uint64_t index; /* the record's own --index */
    mux_str path;   /* the record's own --path */
} mux_record_place;

typedef struct mux_batch {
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
} mux_batch;

typedef enum mux_next {
    MUX_NEXT_GO_ON,
    MUX_NEXT_INPUT, /* drop the rest of this input */
    MUX_NEXT_STOP
} mux_next;

/* Each thread has a `worker` number below `threads`, and calls `process` for a batch side by side
 * with other threads. Later, if reading has not stopped, `commit` follows for that batch; commits
 * and reports run one at a time, in input order. A worker has at most `MUX_WORKER_SLOTS` batches
 * between the two calls, and `slot` tells them apart.
 *
 * Any thread may commit, so that output never waits for a worker that is stuck on a pipe: `commit`
 * may use only what belongs to the slot, and the tree lives only during `process`.
 *
 * Slots from `MUX_PROMPT_SLOTS` on serve for reading ahead of an earlier input. They are many, so
 * their memory should be freed by the commit. */
enum {
    MUX_PROMPT_SLOTS = 8,
    MUX_WORKER_SLOTS = 1024
};

typedef struct mux_consumer {
    void *context;
    bool (*process)(void *context, unsigned worker, unsigned slot, const mux_batch *batch,
                    mux_error *error);
    mux_next (*commit)(void *context, unsigned worker, unsigned slot, const mux_batch *batch);
    /* A bad input or JSON line, or a failed `process`. Reading stops there without `keep_going`. */
    void (*report)(void *context, size_t input, const mux_error *error);
    /* The bytes that a slot holds after `process`, which limit how far a worker reads ahead. */
    size_t (*held)(void *context, unsigned worker, unsigned slot);
} mux_consumer;

/* For a `process` with more to say than it should hold: waits until all earlier batches are
 * committed. Until it returns, it may then do what `commit` may. False if the batch is not wanted.
 */
bool mux_await_turn(const mux_batch *batch);

/* The path "-" is stdin. False if anything was reported. */
bool mux_read_inputs(const char *const *paths, size_t count, const mux_read_options *options,
                     const mux_consumer *consumer);

/* Skims a file once, and appends `options->splits` lines: the `resume` token of each split, in
 * printable ASCII without blanks or quotes. */
bool mux_plan_splits(const char *path, const mux_read_options *options, mux_buffer *out,
                     mux_error *error);

/* Loads bytes whole, whatever their format and compression; JSON Lines give a forest. The tree may
 * point into `bytes`. */
bool mux_load_bytes(mux_str bytes, mux_format format, const mux_load_options *options,
                    mux_storage *storage, mux_error *error);
