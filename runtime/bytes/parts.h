/* A queue of parts: blocks or frames of compressed data that can be decoded independently. Idle
 * threads decode the later ones ahead, into buffers. The reading thread takes the first part and
 * goes on from wherever it has got to, so output and errors do not depend on the threads. */
#pragma once

#include "runtime/bytes/decoder.h"
#include "runtime/support/buffer.h"

enum {
    MUX_LARGEST_PART = 32 << 20 /* bounds a part's input, and its output that is decoded ahead */
};

typedef struct mux_part {
    mux_job job;
    mux_buffer in;
    void *state;      /* the decoder's */
    uint64_t size;    /* of the output so far */
    bool has_ended;   /* it has finished, failed or used up `in` */
    bool lacks_input; /* it has used up `in` without finishing */

    /* Private. */
    const mux_decoder *decoder;
    mux_job_queue *jobs; /* that holds `job`, or NULL */
    atomic_bool is_unwanted;
    mux_buffer out;
    size_t read, delivered;
    mux_error failure;
    struct mux_part *next;
} mux_part;

/* All zeros is an empty queue. */
typedef struct mux_parts {
    mux_part *first, *last, *spare;
    unsigned count;
} mux_parts;

/* Whether the flow's threads could use another part. */
bool mux_parts_have_room(const mux_parts *parts, const mux_flow *flow);

/* Appends a part; NULL without memory. Fill in its `in` and `state`, and then offer it. */
mux_part *mux_parts_add(mux_parts *parts, const mux_decoder *decoder, size_t in_size);
void mux_parts_offer_last(mux_parts *parts, const mux_flow *flow);

/* Writes some output of the first part. Sets `*is_drained` once there is no more; then drop it. */
bool mux_parts_deliver(mux_parts *parts, mux_flow *flow, bool *is_drained, mux_error *error);
void mux_parts_drop_first(mux_parts *parts);

/* Delivers and drops parts that are known to be whole, until it has written or none is left. */
bool mux_parts_deliver_whole(mux_parts *parts, mux_flow *flow, mux_error *error);

void mux_parts_free(mux_parts *parts);
