/* A walk is where a stream stands in JSON that is read as runs.
 *
 * A run is some items of one array, members of one object, or documents in a row, and becomes one
 * piece. A skim finds where it ends, and the scanner checks it later. The containers above a run
 * have been "entered", and the checker reads all that lies between runs. With a pointer, the walk
 * enters the containers on its path. With a guide, it enters those that are too large for a piece,
 * unless the guide calls them closed. */
#pragma once

#include "runtime/json/checker.h"
#include "runtime/json/pointer.h"
#include "runtime/json/tokens.h"
#include "runtime/stream/stream.h"

/* An entered container. Its bracket is among the checker's, at the same depth. */
typedef struct mux_json_level {
    size_t key_start, key_size; /* in `keys` */
    uint64_t index;             /* among the values of its document */
    uint64_t items;             /* that have started so far */
    uint32_t state;             /* in the guide */
} mux_json_level;

typedef struct mux_json_walk {
    bool has_pointer;
    mux_json_pointer pointer;
    const mux_guide *guide; /* NULL if no document may be cut */

    mux_json_checker checker;
    MUX_ARRAY(mux_json_level) levels;
    mux_buffer keys;
    uint64_t values; /* that have started in this document */
    bool at_item, at_end;
    size_t levels_seen;   /* how many of the levels an earlier piece has had */
    bool is_cut_document; /* a document is in parts, and its last piece is still to come */

    /* For the pointer. */
    mux_buffer key;
    bool key_matches; /* the last key in the innermost entered object is the pointer's */
    bool on_new_line, has_met_item;
    char found; /* the first byte of a value at the pointer, preferring a container; or 0 */

    mux_json_tokens *tokens; /* with `recovers`: checks a run before its skim is trusted */
} mux_json_walk;

/* In walk.c. `notices` is NULL while seeking, since what is passed belongs to another split. */

/* The form of a run that starts here. */
mux_json_form mux_json_walk_form(const mux_stream *stream);

/* Adds a level; the caller pushes its bracket on the checker. False without memory. */
bool mux_json_push_level(mux_json_walk *walk, mux_str key, uint64_t index);

/* Drops the levels whose brackets have closed. */
void mux_json_pop_levels(mux_json_walk *walk);

/* Walks to the first byte of a run, to the end, or for about `most` bytes. */
bool mux_json_walk_to_run(mux_stream *stream, size_t most, mux_buffer *notices, mux_error *error);

/* In runs.c. */

typedef struct mux_json_goal {
    size_t size;    /* to aim for */
    uint64_t limit; /* no item of the run starts here or later */
    bool counts;    /* indexes and ordinals must be right */
} mux_json_goal;

/* At the start of a run: returns its size, and moves the walk, but not the source, past it. Returns
 * 0 after a failure, or if it has entered a container or skipped damage instead. */
size_t mux_json_pass_run(mux_stream *stream, mux_json_goal goal, mux_buffer *notices,
                         mux_error *error);

/* In piece.c. The first saves what loading needs to know of the walk, at the start of a run. */
void mux_json_note_run(const mux_stream *stream, mux_buffer *notes);
void mux_json_load_run(const mux_stream *stream, mux_piece *piece, mux_storage *storage);

/* In skips.c. */

/* Whether, with `recovers`, reading can go on after a fault here. */
bool mux_json_can_skip(const mux_stream *stream);

/* Skips from the start of the window to the next good record, or else document. `fault` lies at
 * `offset` in the window, and has its position in the input. */
bool mux_json_skip_damage(mux_stream *stream, size_t offset, mux_error *fault, mux_buffer *notices,
                          mux_error *error);

/* In resume.c: `save` and `restore` for each of the two readers. */
void mux_json_save_records(const mux_stream *stream, mux_buffer *out);
bool mux_json_restore_records(mux_stream *stream, mux_str saved);
void mux_json_save_documents(const mux_stream *stream, mux_buffer *out);
bool mux_json_restore_documents(mux_stream *stream, mux_str saved);
