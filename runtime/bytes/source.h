/* The bytes of a file, a pipe or memory, decompressed, through a window that slides over them.
 * All zeros is a closed source. Closing keeps its buffers for the next input. */
#pragma once

#include "runtime/bytes/bzip2.h"
#include "runtime/bytes/decoder.h"
#include "runtime/support/array.h"
#include "runtime/support/budget.h"
#include "runtime/support/buffer.h"

struct mux_source;

/* Bytes that other code makes, such as those of an archive's member. */
typedef struct mux_feed {
    /* Writes some output, or finishes. `reader` lends its interrupt, budget and crew. */
    bool (*read)(void *context, const struct mux_source *reader, mux_flow *flow, mux_error *error);
    void *context;
    bool may_block;
    uint64_t stored_position; /* in the input that they are made from */
} mux_feed;

/* Where bytes come from: the first that is set of `feed`, `path` and `bytes`, or else `descriptor`.
 */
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

    /* All of the input is in memory as stored, from `window.data - position` on, and stays there
     * until the source is closed. Otherwise a fill moves the window and forgets what is consumed.
     */
    bool is_stable;

    bool is_open;
    bool is_folder;   /* which is why opening has failed */
    const char *path; /* its origin's */

    /* If it is not 0, a wait for a pipe or a long decompression fails once this is readable. It
     * comes from mux_source_new_interrupt. */
    int interrupt;
    mux_budget *budget; /* may be NULL */
    mux_crew *crew;     /* threads that may decompress ahead, or NULL */

    /* The rest is the source's own. */
    int file;
    bool owns_file, may_block;
    mux_feed *feed;
    mux_str mapping;
    size_t released; /* bytes of the mapping whose pages were given back */
    mux_buffer buffer, spare;
    struct mux_source *below; /* what `decoder` reads */
    const mux_decoder *decoder;
    void *decoder_state;
    size_t lookahead; /* what the decoder would like to find in `below` */
    uint64_t size;    /* see seek.h */
    MUX_ARRAY(mux_landmark) landmarks;
    mux_error failure; /* held back until the bytes before it are used up */
} mux_source;

/* Close the source even if these fail. */
bool mux_source_open(mux_source *source, const mux_origin *origin, mux_error *error);
bool mux_source_open_memory(mux_source *source, mux_str bytes, mux_error *error);

/* Waits until the window holds `least` bytes or reaches the end, and reads on to about `wanted`
 * for as long as that takes no waiting. After a failure it holds all that could be read. */
bool mux_source_fill(mux_source *source, size_t least, size_t wanted, mux_error *error);

/* Gives a source the interrupt, budget and crew of one that reads from it. */
static inline void mux_source_serve(mux_source *source, const mux_source *reader) {
    source->interrupt = reader->interrupt;
    source->budget = reader->budget;
    source->crew = reader->crew;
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

/* The same for one stretch, even while another thread fills or consumes. */
void mux_source_release_range(const mux_source *source, uint64_t from, uint64_t to);

/* Makes bytes that were just consumed outlast the next fill, in `keeper` if they need a home. */
bool mux_source_keep(mux_source *source, mux_str *bytes, mux_buffer *keeper);

/* Appends any bytes. If they are of a mapped file it reads them afresh, which costs less than
 * touching their pages. Calls may overlap with all others. */
void mux_source_copy(const mux_source *source, mux_str bytes, mux_buffer *out);

/* An eventfd for `interrupt`, which the caller closes; 0 if there is none to be had. */
int mux_source_new_interrupt(void);

/* Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. */
bool mux_source_decode_unicode(mux_source *source, mux_error *error);

/* Whether a fill may have to wait for another program. */
bool mux_source_may_block(const mux_source *source);

/* How much of the input as stored has been consumed. */
uint64_t mux_source_stored_position(const mux_source *source);

/* For a source that has been read to its end and is to be kept: closes the file, not the window. */
void mux_source_close_file(mux_source *source);

void mux_source_close(mux_source *source);
void mux_source_free(mux_source *source);
