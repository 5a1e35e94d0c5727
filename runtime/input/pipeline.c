/* The threads behind mux_read_inputs. Each runs the same loop: open the next input or take a turn
 * at cutting the earliest open one, load and process that piece, and commit whatever is ready.
 *
 * No worker can be starved of slots by later inputs: nobody opens an input while an earlier one is
 * known to have more pieces, so the worker that opened that one holds no batch from beyond it.
 * All here runs under the lock, except where it says otherwise. */
#include "runtime/input/pipeline.h"

#include <sys/eventfd.h>
#include <unistd.h>

enum {
    /* Left free by a worker while an earlier input may yet turn out to have many pieces. */
    RESERVED_SLOTS = 2
};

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

void mux_abandon_input(pipeline *line, input *in) {
    in->exhausted = in->abandoned = true;
    if (in->cutter && in->cutter->interrupt)
        eventfd_write(in->cutter->interrupt, 1);
    pthread_cond_broadcast(&line->advanced);
}

static void stop(pipeline *line) {
    line->stopped = true;
    for (input *in = line->first; in; in = in->next)
        mux_abandon_input(line, in);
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

static void free_input(input *in) {
    mux_stream_close(&in->stream);
    mux_source_free(&in->stream.source);
    free(in);
}

static void commit_first_slot(pipeline *line, input *in) {
    slot *done = in->first;
    pthread_mutex_unlock(&line->lock);
    mux_next next = in->dropped ? MUX_NEXT_GO_ON : mux_deliver_piece(line, in, done);
    pthread_mutex_lock(&line->lock);
    in->dropped |= next != MUX_NEXT_GO_ON;
    if (next == MUX_NEXT_STOP)
        stop(line);
    else if (next == MUX_NEXT_INPUT)
        mux_abandon_input(line, in);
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
    pthread_cond_broadcast(&line->advanced);
}

static void work_on(worker *self, input *in) {
    pipeline *line = self->pipeline;
    bool opens = in->cuts == 0;
    slot *out = begin_cut(self, in);
    share_work(line);
    pthread_mutex_unlock(&line->lock);
    mux_cut_piece(self, in, opens, out);

    pthread_mutex_lock(&line->lock);
    uint64_t number = end_cut(self, in);
    share_work(line);
    pthread_mutex_unlock(&line->lock);
    mux_finish_piece(self, in, number, out);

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
                     .advanced = PTHREAD_COND_INITIALIZER,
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
