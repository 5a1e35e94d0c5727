/* The inside of a mux_reader. */
#pragma once

#include "runtime/api/batch.h"
#include "runtime/pipeline/read.h"

/* Passes one batch or error at a time from the reader's threads to mux_reader_next. */
typedef struct mux_handover {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    mux_batch *batch;
    const mux_error *error;
    bool is_offered, is_taken;
    bool has_ended, is_closed; /* the threads have finished; the host wants no more */
} mux_handover;

/* Sees every tree in input order, in place of the handler's `prepare`. Without a query there are no
 * `matches`, and documents are cut anywhere. */
typedef struct mux_visitor {
    void *context;
    bool (*visit)(void *context, const mux_tree_batch *loaded, const mux_batch *matches,
                  mux_error *error);
} mux_visitor;

struct mux_reader {
    const mux_query *query; /* NULL if it only feeds a visitor */
    mux_options *options;
    mux_read_options read;
    mux_fold_kind fold; /* if documents may be cut although the query gives a value */
    MUX_ARRAY(mux_origin) inputs;
    mux_arena names;

    mux_handler handler;
    mux_visitor visitor;
    mux_read_control control;
    mux_progress progress;
    mux_buffer member;     /* the name that `progress` shows, if it is a member's */
    mux_error first_error; /* MUX_OK until there is one */

    bool has_begun, has_thread, is_pulled;
    pthread_t thread;
    mux_handover handover;

    bool has_pushed_input;
    int push_ends[2]; /* a pair of sockets: the reader's, and the host's */
};

/* Checks that the reader can begin, and notes that it has. */
bool mux_reader_begin(mux_reader *reader, const mux_handler *handler, mux_error *error);

/* Reads all the inputs, and leaves the outcome in `first_error`. */
void mux_reader_work(mux_reader *reader);

/* Both of those, for a visitor. False if it could not begin. */
bool mux_reader_visit(mux_reader *reader, const mux_handler *handler, mux_visitor visitor,
                      mux_error *error);

void mux_reader_warn_of_no_records(const mux_reader *reader);

/* Lets a reader that was started in the background end, and waits for it. */
void mux_reader_join(mux_reader *reader);
