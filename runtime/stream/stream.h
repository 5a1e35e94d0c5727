/* One input on its way from bytes to trees, and what a format must do to be read in pieces.
 *
 *   start      once; for a split, `seek` or `restore` follows
 *   cut        takes the next piece off the source: one at a time, in order, so keep it cheap
 *   load       parses it into its worker's storage: in parallel
 *   confirm    joins it to the pieces before: one at a time, in order
 *   finish     completes its tree: in parallel
 *
 * Then the piece's batch goes to the consumer. A reader that cannot be sure of a cut cheaply may
 * guess: `load` scans from the guess, and `confirm`, which knows how the piece before ended, loads
 * again if the guess was wrong, keeps an unfinished record for the next piece, and numbers the
 * records. `cut`, `load` and `confirm` of different pieces overlap, so each may change only its own
 * part of the state, and only `cut` may move the source. */
#pragma once

#include "runtime/bytes/source.h"
#include "runtime/stream/batch.h"
#include "runtime/stream/options.h"
#include "runtime/support/position.h"

/* Lines are counted only when needed, so a known position may lag behind. */
typedef struct mux_bookmark {
    uint64_t offset;
    mux_position position;
} mux_bookmark;

typedef struct mux_stream {
    mux_source source;
    const mux_read_options *options;
    mux_load_options load;  /* with this input's path */
    size_t piece_size;      /* what a cut should aim for */
    uint64_t limit;         /* records that start here or later belong to another split */
    mux_bookmark mark;      /* the last known position */
    mux_notice_tally tally; /* of what has been committed */
    const struct mux_piece_reader *reader;
    void *state; /* the reader's */
} mux_stream;

/* Each worker has one, whose buffers start each piece empty. */
typedef struct mux_piece {
    /* From `cut`. */
    mux_str bytes;
    uint64_t offset; /* of `bytes` in the source */
    mux_bookmark mark;
    bool is_last;
    unsigned hints;   /* the reader's own flags */
    mux_buffer notes; /* whatever `load` and `confirm` should know */

    /* From `load` and `confirm`. Without `has_tree` the consumer sees nothing of the piece. */
    bool has_tree;      /* in the storage */
    mux_record_map map; /* of its records, if it has any */
    mux_document_part part;

    /* From any step, if its code is set. It is reported after the tree, and ends the input. A piece
     * that fails in `cut` is still loaded if it has bytes; `confirm` may clear a failure. */
    mux_error failure;

    mux_buffer copy; /* holds `bytes` unless the source is stable */

    /* For mux_piece_flush. */
    mux_storage *storage;
    uint64_t progress; /* a flush from within `cut` gives its batch this `file_offset` */
    struct mux_turn *turn;
} mux_piece;

/* Only `cut` and `load` are required; without `seek` there are no splits. */
typedef struct mux_piece_reader {
    const char *name;      /* in resume tokens: lower-case letters */
    size_t state_size;     /* the state starts as zeros */
    bool counts_own_lines; /* then `mark` lags, and positions need a stable source */
    bool (*start)(mux_stream *stream, mux_error *error);
    void (*end)(mux_stream *stream); /* also after a failed start */

    /* May give an empty piece. While it skips much input it should, so that reading can stop. */
    void (*cut)(mux_stream *stream, mux_piece *piece);
    void (*load)(const mux_stream *stream, mux_piece *piece, mux_storage *storage);
    void (*confirm)(mux_stream *stream, mux_piece *piece, mux_storage *storage);
    void (*finish)(const mux_stream *stream, mux_piece *piece, mux_storage *storage);

    /* Skips ahead in a file to the first record that starts at `offset` or later, or to
     * the end, releasing pages on the way. A plan calls it once for each split. */
    bool (*seek)(mux_stream *stream, uint64_t offset, mux_error *error);

    /* After the last seek of a plan: whether the input is sure to have no record. It reads on only
     * if no seek has met one. */
    bool (*lacks_records)(mux_stream *stream);

    /* The state after a seek, as bytes for a token. `restore` follows `start`, with the source
     * already at the token's offset, and is false if the bytes make no sense. */
    void (*save)(const mux_stream *stream, mux_buffer *out);
    bool (*restore)(mux_stream *stream, mux_str saved);
} mux_piece_reader;

/* Each piece repeats the ancestors of its records. Once their text is large, a piece must be as
 * large, even if that means waiting for a pipe, or the total would be quadratic. Until then, 0. */
size_t mux_least_piece_size(size_t ancestors_size);

/* What a cut should aim for below such ancestors. */
size_t mux_aimed_piece_size(const mux_stream *stream, size_t ancestors_size);

/* The error for splitting an input that can only be loaded whole. Returns false. */
bool mux_refuse_to_split(const mux_stream *stream, bool may_be_lines, mux_error *error);

/* Both consume `size` bytes of the window; the second makes them the piece's. */
void mux_stream_skip(mux_stream *stream, size_t size);
void mux_stream_take(mux_stream *stream, size_t size, mux_piece *piece);

/* Where the window starts, and where a piece does. Quick with `wants_places`, `keep_going` or
 * `recovers`, or if the source is not stable; otherwise they count from the start, so leave them
 * for errors. */
mux_position mux_stream_position(mux_stream *stream);
mux_position mux_piece_position(const mux_stream *stream, mux_piece *piece);

/* For a `cut` or `finish` with more than one batch to give: has the piece's tree processed and
 * committed now, after all earlier ones. False if no more is wanted. */
bool mux_piece_flush(mux_piece *piece);

/* Notes a bad line or record that is skipped. Notices are reported before the piece's tree. */
void mux_piece_skip(mux_piece *piece, const mux_error *error);

void mux_piece_clear(mux_piece *piece);
void mux_piece_free(mux_piece *piece);
