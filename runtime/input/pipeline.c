/* The threads behind mux_read_inputs. Each runs the same loop: open the next input or take a turn
 * at cutting the earliest open one, load and process that piece, and commit whatever is ready.
 *
 * No worker can be starved of slots by later inputs: nobody opens an input while an earlier one is
 * known to have more pieces, so the worker that opened that one holds no batch from beyond it. */
#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "runtime/input/split.h"

enum {
    /* Left free by a worker while an earlier input may yet turn out to have many pieces. */
    RESERVED_SLOTS = 2,
    /* A storage remembers names, and a stream may never run out of new ones. */
    MOST_KEPT_LABELS = 1 << 15
};

/* What a piece leaves behind for its commit. */
typedef struct slot {
    struct worker *worker;
    struct slot *next; /* of the same input */
    bool in_use, ready, has_batch;
    mux_batch batch;
    uint64_t release; /* the source is done with up to here */
    mux_buffer skipped;
    mux_error failure;
} slot;

typedef struct input {
    mux_stream stream;
    size_t index;
    struct input *next;
    slot *first, *last;    /* its pieces that await their commit */
    struct worker *cutter; /* the worker that is opening or cutting it */
    uint64_t cuts, confirmations;
    bool exhausted;       /* there will be no more cuts */
    bool abandoned;       /* pieces that are not yet confirmed will never be wanted */
    bool dropped;         /* the committer's: nothing more goes to the consumer */
    uint64_t unseen_size; /* the committer's: bytes of pieces without a batch */
} input;

typedef struct worker {
    struct pipeline *pipeline;
    unsigned number, slots_in_use;
    pthread_t thread;
    pthread_cond_t roused;
    bool is_idle;
    int interrupt; /* an eventfd that ends its wait for a pipe */
    mux_source spare_source;
    mux_storage storage;
    mux_piece piece;
    slot slots[MUX_WORKER_SLOTS];
} worker;

typedef struct pipeline {
    const char *const *paths;
    size_t count;
    const mux_read_options *options;
    const mux_consumer *consumer;

    pthread_mutex_t lock;
    pthread_cond_t confirmed;
    worker **workers;
    unsigned started, most_workers;
    size_t opened;
    input *first, *last; /* opened, and not yet wholly committed */
    bool committing, stopped, reported;
    bool starved; /* there was no memory to open an input */
} pipeline;

/* Everything from here to the next such line runs under the lock. */

static bool is_finished(const pipeline *line) {
    return line->stopped || (!line->first && line->opened == line->count);
}

/* True if there is work for a worker that holds `held` slots: to cut `*from`, or if that is NULL to
 * open the next input. */
static bool find_work(const pipeline *line, unsigned held, input **from) {
    *from = NULL;
    if (line->stopped || held >= (line->consumer->commit_reads_tree ? 1 : MUX_WORKER_SLOTS))
        return false;
    bool behind_opening = false;
    for (input *in = line->first; in; in = in->next) {
        if (!in->exhausted && in->cuts) {
            *from = in;
            return !in->cutter && !behind_opening;
        }
        behind_opening |= !in->exhausted;
    }
    if (line->opened == line->count)
        return false;
    return !behind_opening || (held + RESERVED_SLOTS < MUX_WORKER_SLOTS &&
                               strcmp(line->paths[line->opened], "-") != 0);
}

static void wake(worker *sleeper) {
    if (sleeper->is_idle)
        pthread_cond_signal(&sleeper->roused);
    sleeper->is_idle = false;
}

static void *run_worker(void *argument);

static worker *new_worker(pipeline *line) {
    worker *fresh = calloc(1, sizeof *fresh);
    if (!fresh)
        return NULL;
    fresh->pipeline = line;
    fresh->number = line->started;
    fresh->roused = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    fresh->interrupt = line->most_workers > 1 ? mux_source_new_interrupt() : 0;
    return fresh;
}

static void free_worker(worker *self) {
    if (!self)
        return;
    if (self->interrupt)
        close(self->interrupt);
    for (size_t i = 0; i < MUX_WORKER_SLOTS; i++)
        mux_buffer_free(&self->slots[i].skipped);
    mux_source_free(&self->spare_source);
    mux_storage_free(&self->storage);
    mux_piece_free(&self->piece);
    pthread_cond_destroy(&self->roused);
    free(self);
}

/* If there is work to be had, wakes or starts one worker, who will do the same in turn. */
static void share_work(pipeline *line) {
    input *from;
    if (!find_work(line, 0, &from))
        return;
    for (unsigned i = 0; i < line->started; i++)
        if (line->workers[i]->is_idle && find_work(line, line->workers[i]->slots_in_use, &from)) {
            wake(line->workers[i]);
            return;
        }
    if (line->started == line->most_workers)
        return;
    worker *fresh = line->workers[0]->interrupt ? new_worker(line) : NULL;
    if (fresh && fresh->interrupt && pthread_create(&fresh->thread, NULL, run_worker, fresh) == 0) {
        line->workers[line->started++] = fresh;
    } else {
        free_worker(fresh);
        line->most_workers = line->started;
    }
}

static void abandon(pipeline *line, input *in) {
    in->exhausted = in->abandoned = true;
    if (in->cutter && in->cutter->interrupt)
        eventfd_write(in->cutter->interrupt, 1);
    pthread_cond_broadcast(&line->confirmed);
}

static void stop(pipeline *line) {
    line->stopped = true;
    for (input *in = line->first; in; in = in->next)
        abandon(line, in);
}

static input *add_input(pipeline *line) {
    input *in = calloc(1, sizeof *in);
    if (!in)
        return NULL;
    in->index = line->opened++;
    *(line->first ? &line->last->next : &line->first) = in;
    line->last = in;
    return in;
}

static slot *begin_cut(worker *self, input *in) {
    slot *out = self->slots;
    while (out->in_use)
        out++;
    *out = (slot){.worker = self, .in_use = true, .skipped = out->skipped};
    self->slots_in_use++;
    *(in->first ? &in->last->next : &in->first) = out;
    in->last = out;
    in->cutter = self;
    return out;
}

/* Returns the piece's number. */
static uint64_t end_cut(worker *self, input *in) {
    eventfd_t unused;
    if (in->abandoned && self->interrupt)
        eventfd_read(self->interrupt, &unused);
    in->cutter = NULL;
    in->exhausted |= self->piece.is_last || self->piece.failure.code;
    return in->cuts++;
}

/* These run outside the lock. */

static void cut_piece(worker *self, input *in, bool opens, slot *out) {
    const pipeline *line = self->pipeline;
    mux_stream *stream = &in->stream;
    mux_piece *piece = &self->piece;
    mux_piece_clear(piece);
    if (opens) {
        stream->source = self->spare_source;
        self->spare_source = (mux_source){0};
    }
    stream->source.interrupt = self->interrupt;
    if (opens &&
        !(mux_stream_open(stream, line->paths[in->index], line->options, &piece->failure) &&
          (!line->options->splits || mux_enter_split(stream, &piece->failure))))
        return;
    uint64_t before = opens && !line->options->splits ? 0 : stream->source.position;
    stream->reader->cut(stream, piece);
    out->release = stream->source.position;
    out->batch = (mux_batch){.input = in->index,
                             .bytes = stream->source.position - before,
                             .file_offset = mux_source_stored_position(&stream->source),
                             .ends_input = piece->is_last};
}

static void confirm_piece(worker *self, input *in, uint64_t number) {
    pipeline *line = self->pipeline;
    pthread_mutex_lock(&line->lock);
    while (in->confirmations != number && !in->abandoned)
        pthread_cond_wait(&line->confirmed, &line->lock);
    bool wanted = !in->abandoned;
    pthread_mutex_unlock(&line->lock);
    if (!wanted) {
        self->piece.has_tree = false;
        return;
    }
    in->stream.reader->confirm(&in->stream, &self->piece, &self->storage);
    pthread_mutex_lock(&line->lock);
    in->confirmations++;
    if (self->piece.failure.code)
        abandon(line, in);
    pthread_cond_broadcast(&line->confirmed);
    pthread_mutex_unlock(&line->lock);
}

typedef struct mux_turn {
    const input *in;
    const slot *out;
} mux_turn;

bool mux_await_turn(const mux_batch *batch) {
    const input *in = batch->turn->in;
    pipeline *line = batch->turn->out->worker->pipeline;
    pthread_mutex_lock(&line->lock);
    while (!line->stopped && !in->dropped &&
           (line->committing || line->first != in || in->first != batch->turn->out))
        pthread_cond_wait(&line->confirmed, &line->lock);
    bool wanted = !line->stopped && !in->dropped;
    pthread_mutex_unlock(&line->lock);
    return wanted;
}

static void process_piece(worker *self, const input *in, slot *out) {
    const mux_consumer *consumer = self->pipeline->consumer;
    mux_piece *piece = &self->piece;
    mux_buffer spare = out->skipped;
    out->skipped = piece->skipped;
    piece->skipped = spare;
    if (piece->failure.code)
        out->failure = piece->failure;
    if (!piece->has_tree)
        return;
    mux_batch batch = out->batch;
    batch.turn = &(mux_turn){in, out};
    batch.tree = &self->storage.tree;
    batch.loader = out->batch.loader = self->storage.loader;
    batch.record_nodes = piece->record_nodes.count ? piece->record_nodes.items : NULL;
    batch.places = piece->places.count ? piece->places.items : NULL;
    out->has_batch = consumer->process(consumer->context, self->number,
                                       (unsigned)(out - self->slots), &batch, &out->failure);
    if (consumer->commit_reads_tree)
        out->batch = batch;
}

static void finish_piece(worker *self, input *in, uint64_t number, slot *out) {
    mux_stream *stream = &in->stream;
    mux_piece *piece = &self->piece;
    bool is_only_piece = number == 0 && piece->is_last;
    if (self->storage.builder.labels.count > MOST_KEPT_LABELS)
        mux_storage_free(&self->storage);
    if (!piece->failure.code || piece->bytes.size) {
        stream->reader->load(stream, piece, &self->storage);
        if (stream->reader->confirm)
            confirm_piece(self, in, number);
    }
    process_piece(self, in, out);
    if (is_only_piece && !self->pipeline->consumer->commit_reads_tree) {
        /* The next small file goes into the same buffer, which this core has in its cache. */
        mux_stream_close(stream);
        mux_source_free(&self->spare_source);
        self->spare_source = stream->source;
        stream->source = (mux_source){0};
    }
}

static mux_next deliver(pipeline *line, input *in, slot *done) {
    const mux_consumer *consumer = line->consumer;
    mux_source_release(&in->stream.source, done->release);
    mux_error error;
    for (mux_str rest = mux_buffer_str(&done->skipped); mux_next_skipped(&rest, &error);) {
        consumer->report(consumer->context, in->index, &error);
        line->reported = true;
    }
    mux_next next = MUX_NEXT_GO_ON;
    in->unseen_size += done->batch.bytes;
    if (done->has_batch) {
        done->batch.bytes = in->unseen_size;
        in->unseen_size = 0;
        next = consumer->commit(consumer->context, done->worker->number,
                                (unsigned)(done - done->worker->slots), &done->batch);
    }
    if (next != MUX_NEXT_GO_ON || !done->failure.code)
        return next;
    consumer->report(consumer->context, in->index, &done->failure);
    line->reported = true;
    return line->options->keep_going ? MUX_NEXT_INPUT : MUX_NEXT_STOP;
}

static void free_input(input *in) {
    mux_stream_close(&in->stream);
    mux_source_free(&in->stream.source);
    free(in);
}

/* These are entered under the lock, and let go of it for the slow parts. */

static void commit_first_slot(pipeline *line, input *in) {
    slot *done = in->first;
    pthread_mutex_unlock(&line->lock);
    mux_next next = in->dropped ? MUX_NEXT_GO_ON : deliver(line, in, done);
    pthread_mutex_lock(&line->lock);
    in->dropped |= next != MUX_NEXT_GO_ON;
    if (next == MUX_NEXT_STOP)
        stop(line);
    else if (next == MUX_NEXT_INPUT)
        abandon(line, in);
    in->first = done->next;
    done->in_use = false;
    done->worker->slots_in_use--;
    input *from;
    if (find_work(line, done->worker->slots_in_use, &from))
        wake(done->worker);
}

static void commit_ready_slots(pipeline *line) {
    if (line->committing)
        return;
    line->committing = true;
    for (input *in; (in = line->first) && !line->stopped;) {
        if (in->first ? !in->first->ready : !in->exhausted)
            break;
        if (in->first) {
            commit_first_slot(line, in);
            continue;
        }
        line->first = in->next;
        pthread_mutex_unlock(&line->lock);
        free_input(in);
        pthread_mutex_lock(&line->lock);
    }
    line->committing = false;
    pthread_cond_broadcast(&line->confirmed);
}

static void work_on(worker *self, input *in) {
    pipeline *line = self->pipeline;
    bool opens = in->cuts == 0;
    slot *out = begin_cut(self, in);
    share_work(line);
    pthread_mutex_unlock(&line->lock);
    cut_piece(self, in, opens, out);

    pthread_mutex_lock(&line->lock);
    uint64_t number = end_cut(self, in);
    share_work(line);
    pthread_mutex_unlock(&line->lock);
    finish_piece(self, in, number, out);

    pthread_mutex_lock(&line->lock);
    out->ready = true;
    commit_ready_slots(line);
}

static void *run_worker(void *argument) {
    worker *self = argument;
    pipeline *line = self->pipeline;
    pthread_mutex_lock(&line->lock);
    while (!is_finished(line)) {
        input *in;
        if (!find_work(line, self->slots_in_use, &in)) {
            share_work(line);
            for (self->is_idle = true; self->is_idle;)
                pthread_cond_wait(&self->roused, &line->lock);
        } else if (in || (in = add_input(line))) {
            work_on(self, in);
        } else {
            stop(line);
            line->starved = true;
        }
    }
    for (unsigned i = 0; i < line->started; i++)
        wake(line->workers[i]);
    pthread_mutex_unlock(&line->lock);
    return NULL;
}

bool mux_read_inputs(const char *const *paths, size_t count, const mux_read_options *options,
                     const mux_consumer *consumer) {
    pipeline line = {.paths = paths,
                     .count = count,
                     .options = options,
                     .consumer = consumer,
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .confirmed = PTHREAD_COND_INITIALIZER,
                     .most_workers = options->threads ? options->threads : 1};
    line.workers = calloc(line.most_workers, sizeof *line.workers);
    if (line.workers && (line.workers[0] = new_worker(&line))) {
        line.started = 1;
        run_worker(line.workers[0]);
    }
    for (unsigned i = 1; i < line.started; i++)
        pthread_join(line.workers[i]->thread, NULL);
    if (count && (line.starved || !line.started)) {
        mux_error error;
        mux_fail_memory(&error);
        consumer->report(consumer->context, line.opened, &error);
        line.reported = true;
    }
    for (input *next; line.first; line.first = next) {
        next = line.first->next;
        free_input(line.first);
    }
    for (unsigned i = 0; i < line.started; i++)
        free_worker(line.workers[i]);
    free(line.workers);
    return !line.reported;
}
