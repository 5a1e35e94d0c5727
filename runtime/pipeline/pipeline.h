/* What the two halves of mux_read_inputs share: pipeline.c decides who does what, and steps.c does
 * it. A format needs only stream.h. */
#pragma once

#include <pthread.h>

#include "runtime/container/container.h"
#include "runtime/pipeline/open.h"
#include "runtime/pipeline/read.h"

/* What a piece leaves behind for its commit. */
typedef struct slot {
    struct worker *worker;
    struct slot *next; /* of the same input, or among the free ones */
    bool ready, has_batch;
    mux_tree_batch batch;
    size_t held; /* bytes that wait for the commit */
    mux_buffer notices;
    mux_error failure;
    bool has_warning;     /* in `failure` */
    mux_next after_flush; /* what the consumer said to a part that was flushed */
} slot;

typedef struct input {
    mux_stream stream;
    size_t index;             /* of its origin, or of the origin that it lies within */
    mux_member *member;       /* if it is in a container, else NULL */
    mux_container *container; /* if it is one; then it has no pieces */
    struct input *previous, *next, *next_unexhausted;
    slot *first, *last;             /* its pieces that await their commit */
    struct worker *cutter;          /* the worker that is opening or cutting it */
    uint64_t cuts;                  /* the number of pieces so far */
    _Atomic uint64_t confirmations; /* changed under the lock, but also watched without it */
    uint64_t cut_to, released;      /* how far the source is cut, and its pages given back */
    bool cuts_slowly;     /* it is opening or decompressing, so other workers should not wait */
    bool exhausted;       /* there will be no more cuts */
    bool abandoned;       /* pieces that are not yet confirmed will never be wanted */
    bool dropped;         /* the committer's: nothing more goes to the consumer */
    uint64_t unseen_size; /* the committer's: bytes of pieces without a batch */
} input;

/* A worker's prompt slots, or those for reading ahead: see read.h. */
typedef struct pool {
    slot *free;
    unsigned touched, in_use; /* how many have ever been used, and are now */
    size_t held;              /* the sum over its slots */
} pool;

/* A piece's place in the order of commits. */
typedef struct mux_turn {
    const input *in;
    slot *out;
} mux_turn;

typedef struct worker {
    struct pipeline *pipeline;
    unsigned number;
    pthread_t thread;
    pthread_cond_t wakeup;
    atomic_bool is_idle; /* changed under the lock, but also watched without it */
    int interrupt;       /* an eventfd that ends its wait for a pipe */
    mux_budget *budget;
    mux_source spare_source; /* the buffers of its last input, for the next one */
    mux_storage storage;
    mux_piece piece;
    const input *reading;  /* the input of `piece`, if there is one in hand */
    uint64_t reading_from; /* where that piece starts */
    pool prompt, ahead;
    mux_turn turn;
    slot slots[MUX_WORKER_SLOTS];
} worker;

typedef struct pipeline {
    const mux_origin *origins;
    size_t count;
    const mux_read_options *options;
    const mux_consumer *consumer;

    pthread_mutex_t lock;
    pthread_cond_t advanced; /* a piece was confirmed or committed, or an input abandoned */
    worker **workers;
    mux_job_queue jobs; /* decompression, for workers that find no task */
    unsigned started, most_workers;
    size_t opened;       /* of the origins */
    input *first, *last; /* opened, and not yet wholly committed */
    input *unexhausted;  /* the first of those that have more to cut */
    bool committing, stopped, reported;
    bool has_spinner;      /* an idle worker is spinning: see go_idle */
    bool is_out_of_memory; /* there was no memory to open an input */
} pipeline;

/* Under the lock: no more of the input is cut or confirmed, and a wait for its pipe ends. */
void mux_abandon_input(pipeline *shared, input *in);

/* Without the lock: true if the input has pieces to cut from the worker's spare source. Otherwise
 * it is a `container`, or has an `obstacle`. */
bool mux_open_input(worker *self, const input *in, mux_container **container, mux_error *obstacle);

/* The steps of a piece, in order and without the lock. The first fills the worker's piece, the
 * second takes it as far as `process`, and the third is for the one thread that commits. */
void mux_cut_piece(worker *self, input *in, bool opens, slot *out);
void mux_finish_piece(worker *self, input *in, uint64_t number, slot *out);
mux_next mux_deliver_piece(pipeline *shared, input *in, slot *done);
