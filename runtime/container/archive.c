/* The members of a zip or a tar, in stored order.
 *
 * libarchive reads only forwards, so each position in the archive needs a cursor. One cursor, the
 * lister, finds the members. If the archive can seek, each member is read through another cursor,
 * in parallel. Otherwise it borrows the lister, and the container is busy until it is done. A small
 * member is prefetched into a buffer at once, which frees its cursor. */
#include <inttypes.h>
#include <pthread.h>

#include "runtime/container/cursor.h"
#include "runtime/container/kind.h"

enum {
    SMALL_MEMBER = 1 << 20,
    HEADER_COST = 4 << 10 /* bytes that take as long to unpack as one header does to read */
};

typedef struct archive {
    mux_container base;
    mux_archive shared;
    mux_archive_cursor *lister;
    pthread_mutex_t lock;
    mux_archive_cursor *idle; /* under the lock; none is ahead of the lister */
} archive;

typedef struct member {
    mux_member base;
    mux_feed feed;
    uint64_t number;            /* among all entries, from 1 */
    mux_archive_cursor *cursor; /* NULL once all its data has been read */
    mux_buffer prefetched;      /* its start, if that was read while listing */
    size_t prefetch_used;       /* how much of that has been given to the reader */
    mux_str data;               /* read, and not yet given */
    uint64_t position;          /* of what is given next */
    uint64_t data_at;           /* beyond `position` after a hole in a sparse file */
    bool is_at_end;             /* nothing follows `data` */
    mux_error failure;          /* follows `data` */
} member;

static archive *archive_of(const member *some) {
    return (archive *)some->base.container;
}

static mux_archive_cursor *borrow_cursor(archive *self) {
    if (!self->shared.can_seek) {
        self->base.is_busy = true;
        return self->lister;
    }
    pthread_mutex_lock(&self->lock);
    mux_archive_cursor *cursor = self->idle;
    if (cursor)
        self->idle = cursor->next;
    pthread_mutex_unlock(&self->lock);
    return cursor ? cursor : mux_archive_cursor_new(&self->shared);
}

static void return_cursor(member *user) {
    archive *self = archive_of(user);
    mux_archive_cursor *cursor = user->cursor;
    user->cursor = NULL;
    if (cursor == self->lister) {
        self->base.is_busy = false;
    } else if (cursor && !cursor->failure.code) {
        pthread_mutex_lock(&self->lock);
        cursor->next = self->idle;
        self->idle = cursor;
        pthread_mutex_unlock(&self->lock);
    } else {
        mux_archive_cursor_free(cursor);
    }
}

/* Moves the member's cursor forward to its entry. */
static bool catch_up(member *self) {
    mux_archive_cursor *cursor = self->cursor;
    while (cursor->entries < self->number && mux_archive_cursor_next(cursor))
        continue;
    if (cursor->entries == self->number)
        return true;
    self->failure = cursor->failure;
    return !self->failure.code &&
           mux_fail(&self->failure, MUX_ERROR_IO, "the archive has changed while being read");
}

static void read_more(member *self) {
    if (catch_up(self) && mux_archive_cursor_read(self->cursor, &self->data, &self->data_at,
                                                  &self->is_at_end, &self->failure))
        self->feed.stored_position = mux_archive_cursor_stored_position(self->cursor);
    else
        self->is_at_end = true;
}

/* Writes what fits of the hole before `data`, or else of `data`. */
static void give(member *self, mux_flow *flow) {
    uint64_t hole = self->data_at > self->position ? self->data_at - self->position : 0;
    uint64_t left = hole ? hole : self->data.size;
    size_t size = left < flow->room ? left : flow->room;
    if (hole) {
        memset(flow->out, 0, size);
    } else if (size) {
        memcpy(flow->out, self->data.data, size);
        self->data = (mux_str){self->data.data + size, self->data.size - size};
    }
    self->position += size;
    mux_flow_advance(flow, 0, size);
}

static bool has_given_all_it_read(const member *self) {
    return !self->data.size && self->position >= self->data_at;
}

static void read_from_cursor(member *self, mux_flow *flow) {
    if (has_given_all_it_read(self) && !self->is_at_end)
        read_more(self);
    give(self, flow);
    if (self->is_at_end)
        return_cursor(self);
}

static bool feed(void *context, const mux_source *reader, mux_flow *flow, mux_error *error) {
    member *self = context;
    if (self->cursor == archive_of(self)->lister)
        mux_source_inherit(&archive_of(self)->base.source, reader);
    if (self->prefetched.size > self->prefetch_used) {
        size_t left = self->prefetched.size - self->prefetch_used;
        size_t size = left < flow->room ? left : flow->room;
        memcpy(flow->out, self->prefetched.data + self->prefetch_used, size);
        self->prefetch_used += size;
        mux_flow_advance(flow, 0, size);
    } else {
        read_from_cursor(self, flow);
    }
    flow->finished = self->is_at_end && has_given_all_it_read(self) &&
                     self->prefetch_used == self->prefetched.size;
    return !flow->finished || !self->failure.code || mux_pass_on(&self->failure, error);
}

/* Every cursor reads every header, so several cursors pay off only for larger members. In a zip
 * that streams, the size is often unknown, and reads as 0. */
static bool is_small(const archive *self) {
    la_int64_t size = self->shared.library.archive_entry_size(self->lister->entry);
    la_int64_t most = self->shared.can_seek ? (la_int64_t)self->base.options->threads * HEADER_COST
                                            : SMALL_MEMBER;
    return size <= most;
}

static void prefetch(member *self) {
    enum {
        STEP = 16 << 10
    };
    mux_buffer *out = &self->prefetched;
    while (self->cursor && out->size <= SMALL_MEMBER && mux_buffer_reserve(out, STEP)) {
        mux_flow flow = {mux_str_of(""), .out = out->data + out->size, .room = STEP};
        read_from_cursor(self, &flow);
        out->size += STEP - flow.room;
    }
}

static void begin_reading(archive *self, member *fresh) {
    fresh->feed = (mux_feed){feed, fresh,
                             .stored_position = mux_archive_cursor_stored_position(self->lister)};
    fresh->base.origin.feed = &fresh->feed;
    fresh->number = self->lister->entries;
    fresh->cursor = borrow_cursor(self);
    if (!fresh->cursor)
        mux_fail_memory(&fresh->base.obstacle);
    else if (is_small(self))
        prefetch(fresh);
    fresh->feed.may_block = fresh->cursor && mux_source_may_block(&self->base.source);
}

static mux_member *member_at_lister(archive *self, const char *path, bool is_link,
                                    mux_error *error) {
    mux_member *fresh = mux_member_new(&self->base, path, sizeof(member), error);
    if (!fresh)
        return NULL;
    if (!self->lister->path)
        mux_fail(&fresh->obstacle, MUX_ERROR_DOCUMENT,
                 "entry %" PRIu64 " has a name that cannot be decoded", self->lister->entries);
    else if (is_link)
        mux_fail(&fresh->obstacle, MUX_OK, "%s is a link within an archive, and is not read",
                 fresh->origin.name);
    else if (self->shared.library.archive_entry_is_encrypted(self->lister->entry))
        mux_fail(&fresh->obstacle, MUX_ERROR_DOCUMENT,
                 "this member is encrypted; decrypt it first, as with unzip -p");
    else
        begin_reading(self, (member *)fresh);
    return fresh;
}

static const char *without_leading_dots(const char *path) {
    while (path[0] == '/' || (path[0] == '.' && path[1] == '/'))
        path++;
    return path;
}

static mux_member *next(mux_container *container, mux_error *error) {
    archive *self = (archive *)container;
    const mux_libarchive *library = &self->shared.library;
    mux_archive_cursor *lister = self->lister;
    while (mux_archive_cursor_next(lister)) {
        const char *path = lister->path ? without_leading_dots(lister->path) : "";
        mode_t type = library->archive_entry_filetype(lister->entry);
        bool is_link = type == AE_IFLNK || library->archive_entry_hardlink(lister->entry);
        if ((type == AE_IFREG || is_link) &&
            (!lister->path || mux_container_chooses(container, path)))
            return member_at_lister(self, path, is_link, error);
        if (!mux_budget_check(container->source.budget, error))
            return NULL;
    }
    if (lister->failure.code)
        mux_pass_on(&lister->failure, error);
    return NULL;
}

static void close_member(mux_member *some) {
    member *self = (member *)some;
    return_cursor(self);
    mux_buffer_free(&self->prefetched);
}

static bool start(mux_container *container, mux_error *error) {
    archive *self = (archive *)container;
    self->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    self->shared.source = &container->source;
    self->shared.is_zip = container->kind == &mux_zip_kind;
    self->lister = mux_archive_cursor_new(&self->shared);
    return self->lister ? mux_archive_start(&self->shared, error) : mux_fail_memory(error);
}

static void end(mux_container *container) {
    archive *self = (archive *)container;
    for (mux_archive_cursor *cursor; (cursor = self->idle); mux_archive_cursor_free(cursor))
        self->idle = cursor->next;
    mux_archive_cursor_free(self->lister);
    mux_archive_end(&self->shared);
}

const mux_container_kind mux_zip_kind = {"zip archive", sizeof(archive), start,
                                         next,          close_member,    end},
                         mux_tar_kind = {"tar archive", sizeof(archive), start,
                                         next,          close_member,    end};
