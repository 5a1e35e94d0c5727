/* A reader as an Arrow stream. The reader's threads work out the fields and pack them into chunks.
 * In input order those join one array, and once that is full the reader waits for the consumer to
 * take it. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "runtime/arrow/array.h"
#include "runtime/reader/reader.h"
#include "runtime/support/utf8.h"

enum {
    FULL_ROWS = 64 << 10,
    FULL_BYTES = 8 << 20,
    MOST_CHUNK_BYTES = INT32_MAX - FULL_BYTES, /* so that offsets fit */
    MOST_NAME_BYTES = 4096,                    /* of an input, in a message */
    TICK_NS = 50 * 1000 * 1000,
    MOST_TICKS = 10 /* then the consumer gets the rows so far, so that a slow pipe still flows */
};

typedef struct stream {
    mux_reader *reader;
    mux_arrow_watcher watcher;
    pthread_t thread;
    bool has_thread, has_reported;

    pthread_mutex_t lock; /* for all below */
    pthread_cond_t changed;
    struct ArrowArray array; /* all zeros while there are no rows */
    size_t bytes;
    mux_progress progress;
    bool has_ended; /* no more rows will come */
    int failure;    /* an errno, or 0 */
    char message[MOST_NAME_BYTES + 2 * sizeof(mux_error)];
} stream;

static bool is_full(const stream *self) {
    return self->array.length >= FULL_ROWS || self->bytes >= FULL_BYTES;
}

static void drop_rows(stream *self) {
    if (self->array.release)
        self->array.release(&self->array);
    self->array = (struct ArrowArray){0};
}

static int errno_of(mux_code code) {
    return code == MUX_ERROR_MEMORY    ? ENOMEM
           : code == MUX_ERROR_IO      ? EIO
           : code == MUX_ERROR_STOPPED ? ECANCELED
                                       : EINVAL;
}

/* Arrow wants UTF-8, which the name of a file need not be. */
static void write_message(stream *self, const char *input, const mux_error *error) {
    char line[24] = "", column[24] = "";
    if (error->line)
        snprintf(line, sizeof line, "%" PRIu64 ":", error->line);
    if (error->column)
        snprintf(column, sizeof column, "%" PRIu64 ":", error->column);
    snprintf(self->message, sizeof self->message, "%.*s%s%s%s%s%s", MOST_NAME_BYTES,
             input ? input : "", input ? ":" : "", line, column, input || *line ? " " : "",
             error->message);
    mux_str text = mux_str_of(self->message);
    for (size_t at = 0; at < text.size;) {
        size_t size = mux_decode_character(text, at, &(uint32_t){0});
        if (!size)
            self->message[at++] = '?';
        at += size;
    }
}

/* `error` is NULL for a good end. Only the first end counts. */
static void end(stream *self, const char *input, const mux_error *error) {
    pthread_mutex_lock(&self->lock);
    if (error && !self->has_ended) {
        self->failure = errno_of(error->code);
        write_message(self, input, error);
    }
    self->has_ended = true;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    mux_reader_stop(self->reader);
}

/* An error that is reported to the watcher, but ends the stream whatever that returns. */
static void fail(stream *self, const mux_error *error) {
    if (self->watcher.report)
        self->watcher.report(self->watcher.context, NULL, error);
    end(self, NULL, error);
}

/* One write a chunk, since the reader never cuts a write in two. */
static bool pack_rows(void *context, mux_batch *batch, mux_error *error) {
    (void)context;
    mux_buffer chunk = {0};
    const mux_column *rows;
    bool ok;
    while ((ok = (rows = mux_batch_next_rows(batch, error))) && rows->count) {
        chunk.size = 0;
        mux_chunk_pack(rows, &chunk);
        ok = (!chunk.failed || mux_fail_memory(error)) &&
             (chunk.size <= MOST_CHUNK_BYTES ||
              mux_fail(error, MUX_ERROR_LIMIT, "a row of 2 GB is too large for Arrow"));
        if (!ok || !mux_batch_write(batch, chunk.data, chunk.size))
            break;
    }
    mux_buffer_free(&chunk);
    return ok;
}

/* Under the lock. */
static bool append(stream *self, const char **chunk) {
    const char *start = *chunk;
    if ((!self->array.release &&
         !mux_arrow_start_array(&self->array, mux_query_columns(self->reader->query))) ||
        !mux_arrow_append(&self->array, chunk)) {
        drop_rows(self);
        self->failure = ENOMEM; /* under this lock, or the lost rows might look like the end */
        return false;
    }
    self->bytes += (size_t)(*chunk - start);
    if (is_full(self))
        pthread_cond_broadcast(&self->changed);
    return true;
}

static mux_next commit(void *context, const char *bytes, size_t size, size_t matches) {
    (void)matches;
    stream *self = context;
    bool ok = true;
    pthread_mutex_lock(&self->lock);
    self->progress = *mux_reader_progress(self->reader);
    self->progress.input = NULL;
    for (const char *chunk = bytes; ok && chunk < bytes + size && !self->has_ended;)
        if (is_full(self))
            pthread_cond_wait(&self->changed, &self->lock);
        else
            ok = append(self, &chunk);
    pthread_mutex_unlock(&self->lock);
    if (!ok) {
        mux_error error;
        mux_fail_memory(&error);
        fail(self, &error);
    }
    return MUX_NEXT_GO_ON;
}

static void report(void *context, const mux_error *error) {
    stream *self = context;
    const char *input = mux_reader_progress(self->reader)->input;
    self->has_reported = true;
    if (!self->watcher.report || !self->watcher.report(self->watcher.context, input, error))
        end(self, input, error);
}

static void *read_all(void *context) {
    stream *self = context;
    mux_error error;
    bool ok = mux_reader_run(self->reader, &(mux_handler){self, pack_rows, commit, report}, &error);
    if (ok || self->has_reported)
        end(self, NULL, NULL);
    else
        fail(self, &error); /* it could not begin */
    return NULL;
}

static void start(stream *self) {
    mux_error error;
    int fault = pthread_create(&self->thread, NULL, read_all, self);
    self->has_thread = !fault;
    if (fault) {
        mux_fail_system(&error, fault, "cannot start a thread");
        fail(self, &error);
    }
}

/* Waits for one tick at most. True once there is an array to hand over, or the stream has ended. */
static bool await_rows(stream *self, bool accepts_any, mux_progress *progress) {
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_sec += (until.tv_nsec + TICK_NS) / 1000000000;
    until.tv_nsec = (until.tv_nsec + TICK_NS) % 1000000000;
    pthread_mutex_lock(&self->lock);
    for (int late = 0; !late && !self->has_ended && !is_full(self);)
        late = pthread_cond_clockwait(&self->changed, &self->lock, CLOCK_MONOTONIC, &until);
    bool is_ready = self->has_ended || is_full(self) || (accepts_any && self->array.length);
    *progress = self->progress;
    pthread_mutex_unlock(&self->lock);
    return is_ready;
}

/* It is a failure even if the reader has ended well, since rows may be dropped. */
static int cancel(stream *self) {
    end(self, NULL, NULL);
    pthread_mutex_lock(&self->lock);
    drop_rows(self);
    snprintf(self->message, sizeof self->message, "the reading was stopped");
    self->failure = ECANCELED;
    pthread_mutex_unlock(&self->lock);
    return ECANCELED;
}

static int get_next(struct ArrowArrayStream *handle, struct ArrowArray *out) {
    stream *self = handle->private_data;
    if (!self->has_thread && !self->has_ended)
        start(self);
    bool is_ready = false;
    for (uint64_t ticks = 1; !is_ready; ticks++) {
        mux_progress progress;
        is_ready = await_rows(self, ticks >= MOST_TICKS, &progress);
        if (self->watcher.tick && !self->watcher.tick(self->watcher.context, &progress))
            return cancel(self);
    }
    pthread_mutex_lock(&self->lock);
    *out = self->array;
    self->array = (struct ArrowArray){0};
    self->bytes = 0;
    int failure = out->release ? 0 : self->failure;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    return failure;
}

static int get_schema(struct ArrowArrayStream *handle, struct ArrowSchema *out) {
    const stream *self = handle->private_data;
    return mux_arrow_schema(self->reader->query, out, NULL) ? 0 : ENOMEM;
}

static const char *get_last_error(struct ArrowArrayStream *handle) {
    stream *self = handle->private_data;
    pthread_mutex_lock(&self->lock);
    const char *message = self->failure ? self->message : NULL;
    pthread_mutex_unlock(&self->lock);
    return message;
}

static void release_stream(struct ArrowArrayStream *handle) {
    stream *self = handle->private_data;
    if (self->has_thread) {
        end(self, NULL, NULL);
        pthread_join(self->thread, NULL);
    }
    drop_rows(self);
    pthread_mutex_destroy(&self->lock);
    pthread_cond_destroy(&self->changed);
    free(self);
    handle->release = NULL;
}

bool mux_arrow_stream(mux_reader *reader, const mux_arrow_watcher *watcher,
                      struct ArrowArrayStream *out, mux_error *error) {
    struct ArrowSchema schema;
    if (!mux_require(reader, "reader", error) || !mux_require(out, "stream", error) ||
        !mux_arrow_schema(reader->query, &schema, error))
        return false;
    schema.release(&schema);
    stream *self = malloc(sizeof *self);
    if (!self)
        return mux_fail_memory(error);
    *self = (stream){reader, watcher ? *watcher : (mux_arrow_watcher){0},
                     .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER,
                     .progress = *mux_reader_progress(reader)};
    *out = (struct ArrowArrayStream){get_schema, get_next, get_last_error, release_stream, self};
    return true;
}
