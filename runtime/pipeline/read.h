/* Reads inputs, whole or by records, on several threads, and hands them on as trees. */
#pragma once

#include <pthread.h>

#include "runtime/bytes/source.h"
#include "runtime/stream/batch.h"
#include "runtime/stream/options.h"

/* Each thread has a `worker` number below `threads`, and calls `process` for a batch in parallel
 * with the others. Later, if reading has not stopped, `commit` follows for that batch; commits and
 * reports run one at a time, in input order. Between the two calls a batch has a slot: one of its
 * worker's `MUX_WORKER_SLOTS` places for results.
 *
 * Any thread may commit, so that output never waits for a worker that is stuck on a pipe: `commit`
 * may use only what belongs to the slot, and the tree lives only during `process`.
 *
 * The first `MUX_PROMPT_SLOTS` are for the earliest input, and are committed soon. The others are
 * for reading ahead in later inputs. They are many, so the commit should free their memory. */
enum {
    MUX_PROMPT_SLOTS = 8,
    MUX_WORKER_SLOTS = 1024
};

/* Bounds a reading, and lets any thread stop it. Set `lock` and `budgets`, and zero the rest. */
typedef struct mux_read_control {
    pthread_mutex_t lock;
    mux_budget *budgets; /* one for each worker */
    atomic_bool stopped;
    struct pipeline *running;
} mux_read_control;

/* Before, during or after the reading. Nothing more is committed or reported. */
void mux_stop_reading(mux_read_control *control);

typedef struct mux_consumer {
    void *context;
    bool (*process)(void *context, unsigned worker, unsigned slot, const mux_tree_batch *batch,
                    mux_error *error);
    mux_next (*commit)(void *context, unsigned worker, unsigned slot, const mux_tree_batch *batch);
    /* A bad input or JSON line, or a failed `process`. Reading stops there without `keep_going`.
     * With the code MUX_OK it is only a warning. */
    void (*report)(void *context, size_t input, const mux_error *error);
    /* The bytes that a slot holds after `process`, which limit how far a worker reads ahead. */
    size_t (*held)(void *context, unsigned worker, unsigned slot);
    mux_read_control *control; /* may be NULL */
} mux_consumer;

/* For a `process` with too much output to buffer: waits until all earlier batches are committed.
 * From then on `process` may do what `commit` may. False if the batch is not wanted. */
bool mux_await_turn(const mux_tree_batch *batch);

/* The name of the current member of a folder or an archive, or NULL for any other input. The first
 * is for `process`, and the second for `commit` and `report`. */
const char *mux_member_of_batch(const mux_tree_batch *batch);
const char *mux_member_in_turn(const mux_read_control *control);

/* A folder or an archive stands for its members, whose batches and errors have its number. False if
 * anything was reported. */
bool mux_read_inputs(const mux_origin *origins, size_t count, const mux_read_options *options,
                     const mux_consumer *consumer);
