/* A source gives the bytes of a file, a pipe or memory through a sliding window: fill it, read it,
 * consume it. Compressed input is a stack of sources, each of which decodes the one below it.
 * All zeros is a closed source. Closing keeps its buffers for the next input. */
#pragma once

#include "runtime/bytes/bzip2.h"
#include "runtime/bytes/decoder.h"
#include "runtime/support/array.h"
#include "runtime/support/budget.h"
#include "runtime/support/buffer.h"

struct mux_source;

/* A callback that produces the bytes, such as those of an archive's member. */
typedef struct mux_feed {
    /* Writes some output, or finishes. `reader` is for mux_source_inherit. */
    bool (*read)(void *context, const struct mux_source *reader, mux_flow *flow, mux_error *error);
    void *context;
    bool may_block;
    uint64_t stored_position; /* how far it has read in the underlying file */
} mux_feed;

/* Where bytes come from: `feed`, `path` or `bytes`, whichever is set first; else `descriptor`. */
typedef struct mux_origin {
    const char *name; /* for messages */
    const char *path;
    mux_str bytes;
    int descriptor;
    mux_feed *feed;
} mux_origin;

typedef struct mux_source {
    mux_str window;    /* read, and not yet consumed */
    uint64_t position; /* of the window's first byte */
    bool at_end;       /* the window reaches the end of the input */

    /* The whole input is in memory, from `window.data - position` on, and stays there until the
     * source is closed. Otherwise a fill may move the window and drop what was consumed. */
    bool is_stable;

    bool is_open;
    bool is_folder;   /* opening has failed for that reason */
    const char *path; /* borrowed from the origin; may be NULL */

    /* 0, or a descriptor from mux_source_new_interrupt. Once it is readable, a wait for a pipe or
     * a long decompression fails. */
    int interrupt;
    mux_budget *budget;  /* may be NULL */
    mux_job_queue *jobs; /* for decompressing ahead; may be NULL */

    /* Private. */
    int file;
    bool owns_file, may_block;
    mux_feed *feed;
    mux_str mapping;
    size_t released;          /* bytes of the mapping whose pages were given back */
    mux_buffer buffer, spare; /* the window lies in the first; the second is for a decoder */
    struct mux_source *below; /* what `decoder` reads */
    const mux_decoder *decoder;
    void *decoder_state;
    size_t lookahead; /* the decoder's last `wanted` */
    uint64_t size;    /* this and the next are for seek.h */
    MUX_ARRAY(mux_checkpoint) checkpoints;
    mux_error failure; /* held back until the bytes before it are used up */
} mux_source;

/* Close the source even if these fail. */
bool mux_source_open(mux_source *source, const mux_origin *origin, mux_error *error);
bool mux_source_open_memory(mux_source *source, mux_str bytes, mux_error *error);

/* Waits until the window holds `least` bytes or reaches the end. Then it reads on towards `wanted`,
 * but only what is ready. After a failure the window holds all that could be read. */
bool mux_source_fill(mux_source *source, size_t least, size_t wanted, mux_error *error);

/* Copies the interrupt, budget and job queue from a source that reads from this one. */
static inline void mux_source_inherit(mux_source *source, const mux_source *reader) {
    source->interrupt = reader->interrupt;
    source->budget = reader->budget;
    source->jobs = reader->jobs;
}

/* Reads to the end, for a caller that will look at every byte. */
bool mux_source_fill_all(mux_source *source, mux_error *error);

static inline void mux_source_consume(mux_source *source, size_t size) {
    source->window.data += size;
    source->window.size -= size;
    source->position += size;
}

/* Gives back the resident pages of a stable source before `position`, a few megabytes at a time.
 * They can still be read. */
void mux_source_release(mux_source *source, uint64_t position);

/* The same for one range. This is safe while another thread fills or consumes. */
void mux_source_release_range(const mux_source *source, uint64_t from, uint64_t to);

/* Keeps bytes that were just consumed valid past the next fill. Unless the source is stable, they
 * end up in `keeper`. False without memory. */
bool mux_source_keep(mux_source *source, mux_str *bytes, mux_buffer *keeper);

/* Appends `bytes` to `out`. If they lie in the source's mapping it uses pread, which costs less
 * than faulting their pages in. Any thread may call it at any time. */
void mux_source_copy(const mux_source *source, mux_str bytes, mux_buffer *out);

/* An eventfd for `interrupt`, which the caller closes; 0 on failure. */
int mux_source_new_interrupt(void);

/* Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. */
bool mux_source_decode_unicode(mux_source *source, mux_error *error);

/* Whether a fill may have to wait for another program. */
bool mux_source_may_block(const mux_source *source);

/* How much of the input has been consumed, counted before decompression. */
uint64_t mux_source_stored_position(const mux_source *source);

/* For a source that has been read to its end and is to be kept: closes the file, not the window. */
void mux_source_close_file(mux_source *source);

void mux_source_close(mux_source *source);
void mux_source_free(mux_source *source);
