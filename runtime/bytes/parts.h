/* A queue of parts of compressed data that can be decoded apart: blocks or frames. Spare threads
 * decode the later ones ahead, into buffers. The thread that reads takes the first, and goes on
 * from wherever that has got to, so output and errors do not depend on who did what. */
#pragma once

#include "runtime/bytes/decoder.h"
#include "runtime/support/buffer.h"

enum {
    MUX_LARGEST_PART = 32 << 20 /* compressed; and the most of one that is decoded ahead */
};

typedef struct mux_part {
    mux_job job;
    mux_buffer in;
    void *state;     /* the decoder's */
    uint64_t size;   /* of the output so far */
    bool has_ended;  /* it has finished, failed or used up `in` */
    bool is_starved; /* the last of those */

    /* The rest is the queue's own. */
    const mux_decoder *decoder;
    mux_crew *crew; /* while it is on offer */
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

/* Writes some output of the first part. Sets `*is_spent` once there is no more; then drop it. */
bool mux_parts_deliver(mux_parts *parts, mux_flow *flow, bool *is_spent, mux_error *error);
void mux_parts_drop_first(mux_parts *parts);

/* Both steps, for parts that are known to be whole. It writes something unless it drops them all.
 */
bool mux_parts_deliver_whole(mux_parts *parts, mux_flow *flow, mux_error *error);

void mux_parts_free(mux_parts *parts);
