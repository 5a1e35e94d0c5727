/* The threads behind mux_read_inputs. Each runs the same loop: open the next input or take a turn
 * at cutting the earliest open one, load and process that piece, and commit whatever is ready.
 *
 * While the earliest input is being opened or decompressed, other workers read ahead in later ones.
 * That cannot starve it: work on the earliest input has slots of its own, and the last worker to
 * cut an input skips it only if another is cutting it, so one always comes back for it.
 *
 * A folder or an archive stays among the inputs until its end. Cutting it takes its next member,
 * which becomes an input just before it.
 *
 * A worker without a task decompresses ahead for the earliest input, where its format allows.
 *
 * Functions are called under the lock unless they say otherwise. Some release it for a while. */
#include "runtime/pipeline/pipeline.h"

#include <sched.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "runtime/pipeline/thread.h"

enum {
    MOST_HELD_AHEAD = 4 << 20, /* bytes that a worker may hold from reading ahead */
    MOST_YIELDS = 400
};

typedef struct task {
    input *in;        /* to cut; NULL to open the next */
    bool reads_ahead; /* so its slot is not a prompt one */
} task;

static bool is_finished(const pipeline *shared) {
    return shared->stopped || (!shared->first && shared->opened == shared->count);
}

static bool is_descriptor(const mux_origin *origin) {
    return !origin->path && !origin->bytes.data;
}

static bool takes_long(const input *in) {
    return in->cutter ? in->cuts_slowly : in->container && mux_container_is_busy(in->container);
}

/* `self` is NULL for a worker that has yet to be started. */
static bool find_task(const pipeline *shared, const worker *self, task *found) {
    input *in = shared->unexhausted;
    while (in && takes_long(in))
        in = in->next_unexhausted;
    bool is_earliest = in == shared->unexhausted;
    if (shared->stopped || (in ? in->cutter != NULL : shared->opened == shared->count))
        return false;
    if (!in && !is_earliest && is_descriptor(&shared->origins[shared->opened]))
        return false; /* an earlier input may be the same one */
    *found = (task){in, !is_earliest || (self && self->prompt.in_use == MUX_PROMPT_SLOTS)};
    if (!found->reads_ahead || !self)
        return true;
    return in != shared->first && self->ahead.held < MOST_HELD_AHEAD &&
           self->ahead.in_use < MUX_WORKER_SLOTS - MUX_PROMPT_SLOTS;
}

static void wake(worker *sleeper) {
    if (sleeper->is_idle)
        pthread_cond_signal(&sleeper->wakeup);
    sleeper->is_idle = false;
}

static void *run_worker(void *argument);

static worker *new_worker(pipeline *shared) {
    worker *fresh = calloc(1, sizeof *fresh);
    if (!fresh)
        return NULL;
    fresh->pipeline = shared;
    fresh->number = shared->started;
    fresh->wakeup = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    mux_read_control *control = shared->consumer->control;
    fresh->budget = control ? &control->budgets[fresh->number] : NULL;
    fresh->interrupt = shared->most_workers > 1 || control ? mux_source_new_interrupt() : 0;
    return fresh;
}

static void free_worker(worker *self) {
    if (!self)
        return;
    if (self->interrupt)
        close(self->interrupt);
    for (size_t i = 0; i < MUX_PROMPT_SLOTS + self->ahead.touched; i++)
        mux_buffer_free(&self->slots[i].notices);
    mux_source_free(&self->spare_source);
    mux_storage_free(&self->storage);
    mux_piece_free(&self->piece);
    pthread_cond_destroy(&self->wakeup);
    free(self);
}

static bool has_work_for(const pipeline *shared, const worker *some) {
    return find_task(shared, some, &(task){0}) || (shared->jobs.has_work && !shared->stopped);
}

/* If there is work, wakes or starts one worker, which will do the same in turn. */
static void share_work(pipeline *shared) {
    if (!has_work_for(shared, NULL))
        return;
    for (unsigned i = 0; i < shared->started; i++)
        if (shared->workers[i]->is_idle && has_work_for(shared, shared->workers[i])) {
            wake(shared->workers[i]);
            return;
        }
    if (shared->started == shared->most_workers)
        return;
    worker *fresh = shared->workers[0]->interrupt ? new_worker(shared) : NULL;
    if (fresh && fresh->interrupt && mux_start_thread(&fresh->thread, run_worker, fresh)) {
        shared->workers[shared->started++] = fresh;
    } else {
        free_worker(fresh);
        shared->most_workers = shared->started;
    }
}

/* Outside the lock. */
static void wake_for_job(void *context) {
    pipeline *shared = context;
    pthread_mutex_lock(&shared->lock);
    share_work(shared);
    pthread_mutex_unlock(&shared->lock);
}

/* The link to `in` in the list of unexhausted inputs; for NULL, its end. */
static input **link_to(pipeline *shared, const input *in) {
    input **link = &shared->unexhausted;
    while (*link != in)
        link = &(*link)->next_unexhausted;
    return link;
}

static void exhaust(pipeline *shared, input *in) {
    if (!in->exhausted)
        *link_to(shared, in) = in->next_unexhausted;
    in->exhausted = true;
}

void mux_abandon_input(pipeline *shared, input *in) {
    exhaust(shared, in);
    in->abandoned = true;
    /* An archive's later members come through the same pipe, so that must not be interrupted. */
    bool shares_pipe = in->member && in->member->origin.feed && !shared->stopped;
    if (in->cutter && in->cutter->interrupt && !shares_pipe)
        eventfd_write(in->cutter->interrupt, 1);
    pthread_cond_broadcast(&shared->advanced);
}

static void stop(pipeline *shared) {
    shared->stopped = true;
    for (input *in = shared->first; in; in = in->next)
        mux_abandon_input(shared, in);
}

/* A member goes before its container; with NULL for that, the next origin goes last. */
static input *add_input(pipeline *shared, input *container) {
    input *in = calloc(1, sizeof *in);
    if (!in)
        return NULL;
    in->index = container ? container->index : shared->opened++;
    input **previous = container ? &container->previous : &shared->last;
    in->previous = *previous;
    in->next = in->next_unexhausted = container;
    *(in->previous ? &in->previous->next : &shared->first) = in;
    *link_to(shared, container) = in;
    *previous = in;
    in->cuts_slowly = true;
    return in;
}

static pool *pool_of(const slot *some) {
    worker *owner = some->worker;
    return some < owner->slots + MUX_PROMPT_SLOTS ? &owner->prompt : &owner->ahead;
}

static slot *take_slot(worker *self, bool reads_ahead) {
    pool *from = reads_ahead ? &self->ahead : &self->prompt;
    slot *out = from->free;
    if (out)
        from->free = out->next;
    else
        out = &self->slots[(reads_ahead ? MUX_PROMPT_SLOTS : 0) + from->touched++];
    from->in_use++;
    *out = (slot){.worker = self, .notices = out->notices};
    return out;
}

static void return_slot(slot *done) {
    pool *to = pool_of(done);
    if (to == &done->worker->ahead)
        mux_buffer_free(&done->notices);
    to->in_use--;
    to->held -= done->held;
    done->next = to->free;
    to->free = done;
}

static void begin_cut(worker *self, input *in, slot *out) {
    *(in->first ? &in->last->next : &in->first) = out;
    in->last = out;
    in->cutter = self;
    self->reading = in;
    self->reading_from = in->cut_to;
}

/* Returns the piece's number. */
static uint64_t end_cut(worker *self, input *in) {
    eventfd_t unused;
    if (in->abandoned && self->interrupt)
        eventfd_read(self->interrupt, &unused);
    in->cutter = NULL;
    in->cut_to = in->stream.source.position;
    in->cuts_slowly = in->stream.source.decoder || in->stream.source.feed;
    if (self->piece.is_last || self->piece.failure.code)
        exhaust(self->pipeline, in);
    return in->cuts++;
}

/* Where the earliest piece of `in` that some worker has in hand starts; UINT64_MAX for none. */
static uint64_t needed_from(const pipeline *shared, const input *in) {
    uint64_t least = UINT64_MAX;
    for (unsigned i = 0; i < shared->started; i++)
        if (shared->workers[i]->reading == in && shared->workers[i]->reading_from < least)
            least = shared->workers[i]->reading_from;
    return least;
}

/* The last worker to finish a piece of an input closes it, as the commit may be far off. It keeps
 * the buffers, which are in this core's cache, for the next small file. */
static void leave_input(worker *self, input *in) {
    pipeline *shared = self->pipeline;
    self->reading = NULL;
    if (!in->exhausted || needed_from(shared, in) != UINT64_MAX)
        return;
    pthread_mutex_unlock(&shared->lock);
    mux_stream_close(&in->stream);
    mux_member_close(in->member);
    mux_source_free(&self->spare_source);
    self->spare_source = in->stream.source;
    in->stream.source = (mux_source){0};
    pthread_mutex_lock(&shared->lock);
}

static void free_input(input *in) {
    mux_stream_close(&in->stream);
    mux_source_free(&in->stream.source);
    mux_container_close(in->container);
    mux_member_free(in->member);
    free(in);
}

static void commit_first_slot(pipeline *shared, input *in) {
    slot *done = in->first;
    pthread_mutex_unlock(&shared->lock);
    if (done->has_warning)
        shared->consumer->report(shared->consumer->context, in->index, &done->failure);
    mux_next next = in->dropped ? MUX_NEXT_GO_ON : mux_deliver_piece(shared, in, done);
    pthread_mutex_lock(&shared->lock);
    in->dropped |= next != MUX_NEXT_GO_ON;
    if (next == MUX_NEXT_STOP)
        stop(shared);
    else if (next == MUX_NEXT_INPUT)
        mux_abandon_input(shared, in);
    in->first = done->next;
    return_slot(done);
    if (find_task(shared, done->worker, &(task){0}))
        wake(done->worker);
}

static void commit_ready_slots(pipeline *shared) {
    if (shared->committing)
        return;
    shared->committing = true;
    for (input *in; (in = shared->first) && !shared->stopped;) {
        if (in->first ? !in->first->ready : !in->exhausted)
            break;
        if (in->first) {
            commit_first_slot(shared, in);
            continue;
        }
        shared->first = in->next;
        *(in->next ? &in->next->previous : &shared->last) = NULL;
        pthread_mutex_unlock(&shared->lock);
        free_input(in);
        pthread_mutex_lock(&shared->lock);
    }
    shared->committing = false;
    pthread_cond_broadcast(&shared->advanced);
}

static void equip_source(worker *self, task next, mux_source *source) {
    pipeline *shared = self->pipeline;
    source->interrupt = self->interrupt;
    source->budget = self->budget;
    source->jobs = shared->jobs.threads > 1 && !next.reads_ahead ? &shared->jobs : NULL;
}

/* Ends an input that has no pieces. The slot may hold an error or a warning. */
static void end_without_piece(worker *self, input *in, slot *out) {
    in->cutter = NULL;
    self->reading = NULL;
    exhaust(self->pipeline, in);
    out->has_warning = !out->failure.code && out->failure.message[0];
    out->ready = true;
    commit_ready_slots(self->pipeline);
}

/* For an input that has turned out to be a container, or unreadable. It takes the lock. */
static void handle_unopened(worker *self, input *in, slot *out, mux_container *container) {
    if (!container)
        mux_member_close(in->member);
    pthread_mutex_lock(&self->pipeline->lock);
    if (!container) {
        end_without_piece(self, in, out);
        return;
    }
    in->container = container;
    in->cuts_slowly = mux_container_is_slow(container);
    in->cutter = NULL;
    in->first = NULL;
    self->reading = NULL;
    return_slot(out);
}

/* The input for the container's next member; NULL if the container has ended. */
static input *take_member(worker *self, task next) {
    pipeline *shared = self->pipeline;
    input *outer = next.in;
    outer->cutter = self;
    share_work(shared);
    pthread_mutex_unlock(&shared->lock);
    mux_error ending = {0};
    mux_source reader = {0};
    equip_source(self, next, &reader);
    mux_member *member = mux_container_next(outer->container, &reader, &ending);
    if (!member) {
        mux_container_close(outer->container);
        outer->container = NULL;
    }

    pthread_mutex_lock(&shared->lock);
    input *in = member && !shared->stopped ? add_input(shared, outer) : NULL;
    if (in) {
        in->member = member;
        outer->cutter = NULL;
        return in;
    }
    if (member)
        mux_fail_memory(&ending);
    mux_member_free(member);
    slot *out = take_slot(self, next.reads_ahead);
    out->failure = ending;
    begin_cut(self, outer, out);
    end_without_piece(self, outer, out);
    return NULL;
}

static void work_on(worker *self, task next) {
    pipeline *shared = self->pipeline;
    input *in = next.in->container ? take_member(self, next) : next.in;
    if (!in)
        return;
    bool opens = in->cuts == 0;
    slot *out = take_slot(self, next.reads_ahead);
    begin_cut(self, in, out);
    share_work(shared);
    pthread_mutex_unlock(&shared->lock);
    equip_source(self, next, opens ? &self->spare_source : &in->stream.source);
    mux_container *container = NULL;
    if (opens && !mux_open_input(self, in, &container, &out->failure)) {
        handle_unopened(self, in, out, container);
        return;
    }
    mux_cut_piece(self, in, opens, out);

    pthread_mutex_lock(&shared->lock);
    uint64_t number = end_cut(self, in), released = in->released, needed = needed_from(shared, in);
    in->released = needed;
    share_work(shared);
    pthread_mutex_unlock(&shared->lock);
    mux_source_release_range(&in->stream.source, released, needed);
    mux_finish_piece(self, in, number, out);

    pthread_mutex_lock(&shared->lock);
    leave_input(self, in);
    pool_of(out)->held += out->held;
    out->ready = true;
    commit_ready_slots(shared);
}

/* Workers take turns at a decompressor, which would stand still while the next one wakes up. So one
 * idle worker spins, for about as long as a piece takes, before it sleeps. */
static void go_idle(worker *self) {
    pipeline *shared = self->pipeline;
    const input *in = shared->unexhausted;
    self->is_idle = true;
    if (in && in->cuts && in->cuts_slowly && !shared->has_spinner) {
        shared->has_spinner = true;
        pthread_mutex_unlock(&shared->lock);
        for (unsigned yields = 0; self->is_idle && yields < MOST_YIELDS; yields++)
            sched_yield();
        pthread_mutex_lock(&shared->lock);
        shared->has_spinner = false;
    }
    while (self->is_idle)
        pthread_cond_wait(&self->wakeup, &shared->lock);
}

static void work_without_task(worker *self) {
    pipeline *shared = self->pipeline;
    share_work(shared);
    if (!shared->jobs.has_work) {
        go_idle(self);
        return;
    }
    pthread_mutex_unlock(&shared->lock);
    mux_jobs_run_one(&shared->jobs, self->budget);
    pthread_mutex_lock(&shared->lock);
}

static void *run_worker(void *argument) {
    worker *self = argument;
    pipeline *shared = self->pipeline;
    pthread_mutex_lock(&shared->lock);
    while (!is_finished(shared)) {
        task next;
        if (!find_task(shared, self, &next)) {
            work_without_task(self);
        } else if (next.in || (next.in = add_input(shared, NULL))) {
            work_on(self, next);
        } else {
            stop(shared);
            shared->is_out_of_memory = true;
        }
    }
    for (unsigned i = 0; i < shared->started; i++)
        wake(shared->workers[i]);
    pthread_mutex_unlock(&shared->lock);
    return NULL;
}

void mux_stop_reading(mux_read_control *control) {
    control->stopped = true;
    pthread_mutex_lock(&control->lock);
    pipeline *shared = control->running;
    if (shared) {
        pthread_mutex_lock(&shared->lock);
        stop(shared);
        pthread_mutex_unlock(&shared->lock);
    }
    pthread_mutex_unlock(&control->lock);
}

/* Outside the lock. Lets mux_stop_reading find the pipeline; NULL once its workers have ended. */
static void publish(mux_read_control *control, pipeline *shared) {
    if (!control)
        return;
    pthread_mutex_lock(&control->lock);
    control->running = shared;
    if (shared)
        shared->stopped = control->stopped;
    pthread_mutex_unlock(&control->lock);
}

bool mux_read_inputs(const mux_origin *origins, size_t count, const mux_read_options *options,
                     const mux_consumer *consumer) {
    pipeline shared = {.origins = origins,
                       .count = count,
                       .options = options,
                       .consumer = consumer,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .advanced = PTHREAD_COND_INITIALIZER,
                       .most_workers = options->threads ? options->threads : 1};
    shared.jobs =
        (mux_job_queue)MUX_JOB_QUEUE(shared.most_workers, wake_for_job, .context = &shared);
    shared.workers = calloc(shared.most_workers, sizeof *shared.workers);
    if (shared.workers && (shared.workers[0] = new_worker(&shared))) {
        shared.started = 1;
        publish(consumer->control, &shared);
        run_worker(shared.workers[0]);
    }
    for (unsigned i = 1; i < shared.started; i++)
        pthread_join(shared.workers[i]->thread, NULL);
    publish(consumer->control, NULL);
    if (count && (shared.is_out_of_memory || !shared.started)) {
        mux_error error;
        mux_fail_memory(&error);
        consumer->report(consumer->context, shared.opened, &error);
        shared.reported = true;
    }
    for (input *next; shared.first; shared.first = next) {
        next = shared.first->next;
        free_input(shared.first);
    }
    for (unsigned i = 0; i < shared.started; i++)
        free_worker(shared.workers[i]);
    free(shared.workers);
    return !shared.reported;
}
