#include "runtime/container/cursor.h"

#include <errno.h>
#include <stdlib.h>

enum {
    SLICE_SIZE = 256 << 10,
    TAR_BLOCK = 512,

    /* A zip's end record ("end of central directory"), which only its comment follows. */
    END_SIZE = 22,
    END_COUNT_AT = 10,
    END_DIRECTORY_SIZE_AT = 12,
    END_DIRECTORY_AT = 16,
    END_COMMENT_SIZE_AT = 20,
    END_REACH = END_SIZE + UINT16_MAX,
    LIBRARY_REACH = 16000,  /* libarchive looks for it only about so far from the end */
    ZIP64_LOCATOR_SIZE = 20 /* in Zip64, this precedes it */
};

static unsigned two_bytes_at(const char *at) {
    return (unsigned char)at[0] | (unsigned)(unsigned char)at[1] << 8;
}

static uint32_t four_bytes_at(const char *at) {
    return two_bytes_at(at) | two_bytes_at(at + 2) << 16;
}

/* The end record, or NULL. `*padding` is the number of bytes after its comment. */
static const char *find_end_of_zip(mux_str bytes, size_t *padding) {
    for (size_t back = END_SIZE; back <= bytes.size && back <= END_REACH; back++) {
        const char *record = bytes.data + bytes.size - back;
        size_t size = END_SIZE + two_bytes_at(record + END_COMMENT_SIZE_AT);
        if (memcmp(record, "PK\5\6", 4) == 0 && size <= back) {
            *padding = back - size;
            return record;
        }
    }
    return NULL;
}

bool mux_archive_start(mux_archive *archive, mux_error *error) {
    const mux_source *source = archive->source;
    size_t padding;
    archive->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    const char *end =
        source->is_stable && archive->is_zip ? find_end_of_zip(source->window, &padding) : NULL;
    bool has_directory = end && end != source->window.data && !padding &&
                         two_bytes_at(end + END_COMMENT_SIZE_AT) < LIBRARY_REACH;
    archive->can_seek = source->is_stable && (!archive->is_zip || has_directory);
    return mux_load_libarchive(&archive->library, error);
}

void mux_archive_end(mux_archive *archive) {
    if (archive->utf8)
        freelocale(archive->utf8);
}

/* The window keeps the last END_REACH bytes, so that a zip's end record can be found in it. */
static bool await_bytes(mux_archive_cursor *self) {
    mux_source *source = self->archive->source;
    if (source->is_stable)
        return true;
    size_t past = self->offset > END_REACH ? self->offset - END_REACH : 0;
    mux_source_consume(source, past);
    self->offset -= past;
    return mux_source_fill(source, self->offset + 1, self->offset + SLICE_SIZE, &self->failure);
}

static void move_to(mux_archive_cursor *self, size_t offset) {
    mux_source_release_range(self->archive->source, self->offset, offset);
    self->offset = offset;
}

/* This and the next two are libarchive's callbacks. */
static la_ssize_t read_bytes(struct archive *handle, void *cursor, const void **bytes) {
    (void)handle;
    mux_archive_cursor *self = cursor;
    if (!await_bytes(self))
        return -1;
    mux_str window = self->archive->source->window;
    size_t size = window.size - self->offset < SLICE_SIZE ? window.size - self->offset : SLICE_SIZE;
    *bytes = window.data + self->offset;
    move_to(self, self->offset + size);
    self->has_met_end = !size;
    return (la_ssize_t)size;
}

static la_int64_t seek(struct archive *handle, void *cursor, la_int64_t offset, int whence) {
    (void)handle;
    mux_archive_cursor *self = cursor;
    size_t size = self->archive->source->window.size;
    uint64_t to = (whence == SEEK_SET   ? 0
                   : whence == SEEK_CUR ? self->offset
                                        : size) +
                  (uint64_t)offset;
    if (to > size)
        return ARCHIVE_FATAL;
    move_to(self, to);
    return (la_int64_t)to;
}

/* libarchive reads and discards whatever this does not skip. */
static la_int64_t skip(struct archive *handle, void *cursor, la_int64_t size) {
    return seek(handle, cursor, size, SEEK_CUR) < 0 ? 0 : size;
}

static const char *name_of(const mux_archive_cursor *self) {
    return self->archive->is_zip ? "zip" : "tar";
}

static bool fail_cut(const mux_archive_cursor *self, mux_error *error) {
    return mux_fail(error, MUX_ERROR_DOCUMENT, "the %s archive is cut short", name_of(self));
}

static bool fail_damaged(const mux_archive_cursor *self, const char *why, mux_error *error) {
    return mux_fail(error, MUX_ERROR_DOCUMENT, "the %s archive is damaged: %.*s", name_of(self),
                    (int)strcspn(why, "\n"), why);
}

/* Fills in the error after a call of libarchive has failed. Returns false. */
static bool explain(const mux_archive_cursor *self, mux_error *error) {
    const mux_libarchive *library = &self->archive->library;
    const char *why = library->archive_error_string(self->handle);
    if (self->failure.code)
        return mux_pass_on(&self->failure, error);
    if (library->archive_errno(self->handle) == ENOMEM)
        return mux_fail_memory(error);
    if (why && strcasestr(why, "unsupported"))
        return mux_fail(error, MUX_ERROR_DOCUMENT, "cannot read the %s archive: %s", name_of(self),
                        why);
    bool has_directory = self->archive->is_zip && self->archive->can_seek;
    if (self->has_met_end && !has_directory)
        return fail_cut(self, error);
    return fail_damaged(self, why ? why : "bad header", error);
}

static bool fail_cursor(mux_archive_cursor *self) {
    return !self->failure.code && explain(self, &self->failure);
}

static int choose_format(const mux_archive *archive, struct archive *handle) {
    const mux_libarchive *library = &archive->library;
    if (archive->is_zip)
        return archive->can_seek ? library->archive_read_support_format_zip_seekable(handle)
                                 : library->archive_read_support_format_zip_streamable(handle);
    int status = library->archive_read_support_format_tar(handle);
    /* Without this option, only the first of several tars in a row is read. */
    return status ? status
                  : library->archive_read_set_format_option(handle, "tar",
                                                            "read_concatenated_archives", "1");
}

static bool open_handle(mux_archive_cursor *self) {
    const mux_archive *archive = self->archive;
    const mux_libarchive *library = &archive->library;
    self->handle = library->archive_read_new();
    if (!self->handle || choose_format(archive, self->handle) != ARCHIVE_OK)
        return mux_fail_memory(&self->failure);
    if (archive->can_seek)
        library->archive_read_set_seek_callback(self->handle, seek);
    return library->archive_read_open2(self->handle, self, NULL, read_bytes,
                                       archive->can_seek ? skip : NULL, NULL) == ARCHIVE_OK ||
           fail_cursor(self);
}

mux_archive_cursor *mux_archive_cursor_new(const mux_archive *archive) {
    mux_archive_cursor *self = calloc(1, sizeof *self);
    if (self)
        self->archive = archive;
    return self;
}

void mux_archive_cursor_free(mux_archive_cursor *cursor) {
    if (cursor && cursor->handle)
        cursor->archive->library.archive_read_free(cursor->handle);
    free(cursor);
}

/* libarchive accepts a tar that is cut between members. A whole one ends in a block of zeros. */
static bool check_end_of_tar(mux_archive_cursor *self) {
    const mux_libarchive *library = &self->archive->library;
    la_int64_t zeros = library->archive_filter_bytes(self->handle, 0) -
                       library->archive_read_header_position(self->handle);
    return zeros >= TAR_BLOCK || fail_cut(self, &self->failure);
}

/* The directory lies just before the end record, unless something was put before this zip. */
static bool is_only_zip(const mux_source *source, const char *record) {
    size_t offset = (size_t)(record - source->window.data);
    if (offset >= ZIP64_LOCATOR_SIZE && memcmp(record - ZIP64_LOCATOR_SIZE, "PK\6\7", 4) == 0)
        return true;
    return four_bytes_at(record + END_DIRECTORY_AT) +
               four_bytes_at(record + END_DIRECTORY_SIZE_AT) ==
           (uint32_t)(source->position + offset);
}

/* libarchive reports no error for a streamed zip that is cut in its directory, for a member whose
 * header it cannot find, or for several zips in a row, of which it reads one. */
static bool check_end_of_zip(mux_archive_cursor *self) {
    const mux_source *source = self->archive->source;
    for (const void *unused; !source->at_end;)
        if (read_bytes(NULL, self, &unused) < 0)
            return false;
    size_t padding;
    const char *record = find_end_of_zip(source->window, &padding);
    if (!record)
        return fail_cut(self, &self->failure);
    unsigned count = two_bytes_at(record + END_COUNT_AT);
    bool has_all = count == UINT16_MAX || count == (uint16_t)self->entries;
    return (has_all && is_only_zip(source, record)) ||
           fail_damaged(self, "its directory does not match its members", &self->failure);
}

bool mux_archive_cursor_next(mux_archive_cursor *cursor) {
    const mux_archive *archive = cursor->archive;
    if (cursor->failure.code)
        return false;
    /* libarchive converts names to the thread's locale, and drops those that do not fit. */
    locale_t usual = uselocale(archive->utf8);
    int status = cursor->handle || open_handle(cursor)
                     ? archive->library.archive_read_next_header(cursor->handle, &cursor->entry)
                     : ARCHIVE_FATAL;
    bool has_entry = status == ARCHIVE_OK || status == ARCHIVE_WARN;
    cursor->path = has_entry ? archive->library.archive_entry_pathname(cursor->entry) : NULL;
    uselocale(usual);
    if (has_entry)
        cursor->entries++;
    else if (status != ARCHIVE_EOF)
        fail_cursor(cursor);
    else if (!cursor->failure.code && archive->is_zip)
        check_end_of_zip(cursor);
    else if (!cursor->failure.code)
        check_end_of_tar(cursor);
    return has_entry;
}

bool mux_archive_cursor_read(mux_archive_cursor *cursor, mux_str *data, uint64_t *offset,
                             bool *has_ended, mux_error *error) {
    const void *bytes = NULL;
    size_t size = 0;
    la_int64_t at = 0;
    int status =
        cursor->archive->library.archive_read_data_block(cursor->handle, &bytes, &size, &at);
    *has_ended = status == ARCHIVE_EOF;
    if (status == ARCHIVE_OK || *has_ended) {
        *data = (mux_str){bytes, *has_ended ? 0 : size};
        *offset = at > 0 ? (uint64_t)at : 0;
        return true;
    }
    /* Even a warning is an error here: older versions report a wrong CRC as one. */
    if (status == ARCHIVE_FATAL)
        fail_cursor(cursor);
    return explain(cursor, error);
}

uint64_t mux_archive_cursor_stored_position(const mux_archive_cursor *cursor) {
    const mux_archive *archive = cursor->archive;
    if (!archive->source->is_stable)
        return mux_source_stored_position(archive->source);
    return (uint64_t)archive->library.archive_filter_bytes(cursor->handle, 0);
}
