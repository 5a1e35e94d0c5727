/* One pass of libarchive over a zip or a tar. An archive in memory can have many at once. */
#pragma once

#include <locale.h>

#include "runtime/bytes/source.h"
#include "runtime/container/libarchive.h"

/* What the cursors on one archive share. */
typedef struct mux_archive {
    mux_libarchive library;
    mux_source *source;
    locale_t utf8; /* in which names are read; may be 0 */
    bool is_zip;
    bool can_seek; /* it is in memory, and libarchive will find a zip's directory */
} mux_archive;

typedef struct mux_archive_cursor {
    const mux_archive *archive;
    struct archive *handle;
    struct archive_entry *entry;
    const char *path; /* of the entry; NULL if libarchive could not decode it */
    uint64_t entries; /* whose headers have been read */
    size_t offset;    /* in the source's window, of what libarchive gets next */
    bool has_met_end;
    mux_error failure;               /* once it is set, the cursor is of no more use */
    struct mux_archive_cursor *next; /* among the idle ones */
} mux_archive_cursor;

/* Set `source` and `is_zip` first. End it even if this fails. */
bool mux_archive_start(mux_archive *archive, mux_error *error);
void mux_archive_end(mux_archive *archive);

/* NULL without memory. It reads nothing yet. */
mux_archive_cursor *mux_archive_cursor_new(const mux_archive *archive);
void mux_archive_cursor_free(mux_archive_cursor *cursor);

/* Moves to the next entry. False at the end of the archive, and when it sets `failure`. */
bool mux_archive_cursor_next(mux_archive_cursor *cursor);

/* Gives some of the entry's data and where in the entry it belongs, or sets `*has_ended`. The data
 * lasts until the next call. An error leaves `failure` unset if later entries can be read. */
bool mux_archive_cursor_read(mux_archive_cursor *cursor, mux_str *data, uint64_t *offset,
                             bool *has_ended, mux_error *error);

/* How far it has read, counted before decompression. */
uint64_t mux_archive_cursor_stored_position(const mux_archive_cursor *cursor);
