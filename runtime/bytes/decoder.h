/* Streaming conversions of bytes: decompressors and transcoders. */
#pragma once

#include "runtime/bytes/jobs.h"

/* The input and output of a step, which moves `in` and `out` past what it reads and writes. */
typedef struct mux_flow {
    mux_str in;
    bool in_ends; /* nothing follows `in` */
    char *out;
    size_t room;   /* at `out` */
    bool finished; /* set by the step that has written the last byte */

    mux_job_queue *jobs; /* for decoding ahead; may be NULL */
    const mux_budget *budget;
    size_t wanted; /* set by a step: so much input would help, if it is ready */
} mux_flow;

/* A step that neither reads, writes nor finishes asks for more input. */
typedef struct mux_decoder {
    const char *name;  /* for messages */
    size_t state_size; /* the state starts as zeros */
    bool (*step)(void *state, mux_flow *flow, mux_error *error);
    void (*end)(void *state); /* may be NULL */
} mux_decoder;

/* The decompressor for input that starts with `head`, or NULL. Sets `*undecided` if a longer head
 * could change the answer. */
const mux_decoder *mux_decompressor(mux_str head, bool *undecided);

typedef enum mux_encoding {
    MUX_ENCODING_BYTES, /* UTF-8, or anything else that extends ASCII */
    MUX_ENCODING_UTF16LE,
    MUX_ENCODING_UTF16BE,
    MUX_ENCODING_UTF32LE,
    MUX_ENCODING_UTF32BE
} mux_encoding;

/* Judges by a byte-order mark, whose size goes to `*mark`, or by the zeros around an ASCII
 * character, in the first four bytes. */
mux_encoding mux_detect_encoding(mux_str head, size_t *mark);

/* From UTF-16 or UTF-32 to UTF-8. An invalid unit becomes the byte 0xFF, so that the parser
 * refuses it with a line and a column. */
const mux_decoder *mux_encoding_decoder(mux_encoding encoding);

static inline void mux_flow_advance(mux_flow *flow, size_t read, size_t written) {
    flow->in.data += read;
    flow->in.size -= read;
    flow->out += written;
    flow->room -= written;
}
