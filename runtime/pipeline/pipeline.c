/* The threads behind mux_read_inputs. Each runs the same loop: open the next input or take a turn
 * at cutting the earliest open one, load and process that piece, and commit whatever is ready.
 *
 * While the earliest input is being opened or decompressed, other workers read ahead in later ones.
 * That cannot starve it. Work on the earliest input has slots of its own, and the last worker to
 * cut an input passes it over only if another is cutting it, so one always comes back for it.
 *
 * A folder or an archive stays among the inputs until its end. To cut it is to take its next
 * member, which becomes an input just before it.
 *
 * A worker without a task decompresses ahead for the earliest input, where its format allows.
 *
 * All here runs under the lock, except where it says otherwise. */
#include "runtime/pipeline/pipeline.h"

#include <sched.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "runtime/pipeline/thread.h"

enum {
    MOST_HELD_EARLY = 4 << 20, /* bytes that a worker may hold from reading ahead */
    MOST_YIELDS = 400
};

typedef struct task {
    input *in; /* to cut; NULL to open the next */
    bool is_early;
} task;

static bool is_finished(const pipeline *line) {
    return line->stopped || (!line->first && line->opened == line->count);
}

static bool is_descriptor(const mux_origin *origin) {
    return !origin->path && !origin->bytes.data;
}

static bool takes_long(const input *in) {
    return in->cutter ? in->cuts_slowly : in->container && mux_container_is_busy(in->container);
}

/* `self` is NULL for a worker that has yet to be started. */
static bool find_task(const pipeline *line, const worker *self, task *found) {
    input *in = line->unexhausted;
    while (in && takes_long(in))
        in = in->next_unexhausted;
    bool is_earliest = in == line->unexhausted;
    if (line->stopped || (in ? in->cutter != NULL : line->opened == line->count))
        return false;
    if (!in && !is_earliest && is_descriptor(&line->origins[line->opened]))
        return false; /* an earlier input may be the same one */
    *found = (task){in, !is_earliest || (self && self->prompt.in_use == MUX_PROMPT_SLOTS)};
    if (!found->is_early || !self)
        return true;
    return in != line->first && self->early.held < MOST_HELD_EARLY &&
           self->early.in_use < MUX_WORKER_SLOTS - MUX_PROMPT_SLOTS;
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
    mux_read_control *control = line->consumer->control;
    fresh->budget = control ? &control->budgets[fresh->number] : NULL;
    fresh->interrupt = line->most_workers > 1 || control ? mux_source_new_interrupt() : 0;
    return fresh;
}

static void free_worker(worker *self) {
    if (!self)
        return;
    if (self->interrupt)
        close(self->interrupt);
    for (size_t i = 0; i < MUX_PROMPT_SLOTS + self->early.touched; i++)
        mux_buffer_free(&self->slots[i].skipped);
    mux_source_free(&self->spare_source);
    mux_storage_free(&self->storage);
    mux_piece_free(&self->piece);
    pthread_cond_destroy(&self->roused);
    free(self);
}

static bool has_work_for(const pipeline *line, const worker *some) {
    return find_task(line, some, &(task){0}) || (line->crew.has_work && !line->stopped);
}

/* If there is work to be had, wakes or starts one worker, who will do the same in turn. */
static void share_work(pipeline *line) {
    if (!has_work_for(line, NULL))
        return;
    for (unsigned i = 0; i < line->started; i++)
        if (line->workers[i]->is_idle && has_work_for(line, line->workers[i])) {
            wake(line->workers[i]);
            return;
        }
    if (line->started == line->most_workers)
        return;
    worker *fresh = line->workers[0]->interrupt ? new_worker(line) : NULL;
    if (fresh && fresh->interrupt && mux_start_thread(&fresh->thread, run_worker, fresh)) {
        line->workers[line->started++] = fresh;
    } else {
        free_worker(fresh);
        line->most_workers = line->started;
    }
}

/* Outside the lock. */
static void rouse_crew(void *context) {
    pipeline *line = context;
    pthread_mutex_lock(&line->lock);
    share_work(line);
    pthread_mutex_unlock(&line->lock);
}

/* The link to `in` in the list of unexhausted inputs; for NULL, its end. */
static input **link_to(pipeline *line, const input *in) {
    input **link = &line->unexhausted;
    while (*link != in)
        link = &(*link)->next_unexhausted;
    return link;
}

static void exhaust(pipeline *line, input *in) {
    if (!in->exhausted)
        *link_to(line, in) = in->next_unexhausted;
    in->exhausted = true;
}

void mux_abandon_input(pipeline *line, input *in) {
    exhaust(line, in);
    in->abandoned = true;
    /* The pipe under an archive's member has the later members too. */
    bool shares_pipe = in->member && in->member->origin.feed && !line->stopped;
    if (in->cutter && in->cutter->interrupt && !shares_pipe)
        eventfd_write(in->cutter->interrupt, 1);
    pthread_cond_broadcast(&line->advanced);
}

static void stop(pipeline *line) {
    line->stopped = true;
    for (input *in = line->first; in; in = in->next)
        mux_abandon_input(line, in);
}

/* A member goes before its container; with NULL for that, the next origin goes last. */
static input *add_input(pipeline *line, input *container) {
    input *in = calloc(1, sizeof *in);
    if (!in)
        return NULL;
    in->index = container ? container->index : line->opened++;
    input **previous = container ? &container->previous : &line->last;
    in->previous = *previous;
    in->next = in->next_unexhausted = container;
    *(in->previous ? &in->previous->next : &line->first) = in;
    *previous = *link_to(line, container) = in;
    in->cuts_slowly = true;
    return in;
}

static pool *pool_of(const slot *some) {
    worker *owner = some->worker;
    return some < owner->slots + MUX_PROMPT_SLOTS ? &owner->prompt : &owner->early;
}

static slot *take_slot(worker *self, bool is_early) {
    pool *from = is_early ? &self->early : &self->prompt;
    slot *out = from->free;
    if (out)
        from->free = out->next;
    else
        out = &self->slots[(is_early ? MUX_PROMPT_SLOTS : 0) + from->touched++];
    from->in_use++;
    *out = (slot){.worker = self, .skipped = out->skipped};
    return out;
}

static void return_slot(slot *done) {
    pool *to = pool_of(done);
    if (to == &done->worker->early)
        mux_buffer_free(&done->skipped);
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
static uint64_t needed_from(const pipeline *line, const input *in) {
    uint64_t least = UINT64_MAX;
    for (unsigned i = 0; i < line->started; i++)
        if (line->workers[i]->reading == in && line->workers[i]->reading_from < least)
            least = line->workers[i]->reading_from;
    return least;
}

/* Closes an input that may wait long for its commit. The worker keeps its buffers, so that the next
 * small file goes where this core's cache has room. */
static void put_down(worker *self, input *in) {
    pipeline *line = self->pipeline;
    self->reading = NULL;
    if (!in->exhausted || needed_from(line, in) != UINT64_MAX)
        return;
    pthread_mutex_unlock(&line->lock);
    mux_stream_close(&in->stream);
    mux_member_close(in->member);
    mux_source_free(&self->spare_source);
    self->spare_source = in->stream.source;
    in->stream.source = (mux_source){0};
    pthread_mutex_lock(&line->lock);
}

static void free_input(input *in) {
    mux_stream_close(&in->stream);
    mux_source_free(&in->stream.source);
    mux_container_close(in->container);
    mux_member_free(in->member);
    free(in);
}

static void commit_first_slot(pipeline *line, input *in) {
    slot *done = in->first;
    pthread_mutex_unlock(&line->lock);
    if (done->has_warning)
        line->consumer->report(line->consumer->context, in->index, &done->failure);
    mux_next next = in->dropped ? MUX_NEXT_GO_ON : mux_deliver_piece(line, in, done);
    pthread_mutex_lock(&line->lock);
    in->dropped |= next != MUX_NEXT_GO_ON;
    if (next == MUX_NEXT_STOP)
        stop(line);
    else if (next == MUX_NEXT_INPUT)
        mux_abandon_input(line, in);
    in->first = done->next;
    return_slot(done);
    if (find_task(line, done->worker, &(task){0}))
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
        *(in->next ? &in->next->previous : &line->last) = NULL;
        pthread_mutex_unlock(&line->lock);
        free_input(in);
        pthread_mutex_lock(&line->lock);
    }
    line->committing = false;
    pthread_cond_broadcast(&line->advanced);
}

static void lend_means(worker *self, task next, mux_source *source) {
    pipeline *line = self->pipeline;
    source->interrupt = self->interrupt;
    source->budget = self->budget;
    source->crew = line->crew.size > 1 && !next.is_early ? &line->crew : NULL;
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

/* Outside the lock, which it takes. For an input that is not to be read, or is a container. */
static void set_aside(worker *self, input *in, slot *out, mux_container *container) {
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
    pipeline *line = self->pipeline;
    input *outer = next.in;
    outer->cutter = self;
    share_work(line);
    pthread_mutex_unlock(&line->lock);
    mux_error ending = {0};
    mux_source means;
    lend_means(self, next, &means);
    mux_member *member = mux_container_next(outer->container, &means, &ending);
    if (!member) {
        mux_container_close(outer->container);
        outer->container = NULL;
    }

    pthread_mutex_lock(&line->lock);
    input *in = member && !line->stopped ? add_input(line, outer) : NULL;
    if (in) {
        in->member = member;
        outer->cutter = NULL;
        return in;
    }
    if (member)
        mux_fail_memory(&ending);
    mux_member_free(member);
    slot *out = take_slot(self, next.is_early);
    out->failure = ending;
    begin_cut(self, outer, out);
    end_without_piece(self, outer, out);
    return NULL;
}

static void work_on(worker *self, task next) {
    pipeline *line = self->pipeline;
    input *in = next.in->container ? take_member(self, next) : next.in;
    if (!in)
        return;
    bool opens = in->cuts == 0;
    slot *out = take_slot(self, next.is_early);
    begin_cut(self, in, out);
    share_work(line);
    pthread_mutex_unlock(&line->lock);
    lend_means(self, next, opens ? &self->spare_source : &in->stream.source);
    mux_container *container = NULL;
    if (opens && !mux_open_input(self, in, &container, &out->failure)) {
        set_aside(self, in, out, container);
        return;
    }
    mux_cut_piece(self, in, opens, out);

    pthread_mutex_lock(&line->lock);
    uint64_t number = end_cut(self, in), released = in->released, needed = needed_from(line, in);
    in->released = needed;
    share_work(line);
    pthread_mutex_unlock(&line->lock);
    mux_source_release_range(&in->stream.source, released, needed);
    mux_finish_piece(self, in, number, out);

    pthread_mutex_lock(&line->lock);
    put_down(self, in);
    pool_of(out)->held += out->held;
    out->ready = true;
    commit_ready_slots(line);
}

/* A decompressor that passes from worker to worker would stand still while the next one wakes. So
 * that one stays awake for about as long as a piece takes. */
static void rest(worker *self) {
    pipeline *line = self->pipeline;
    const input *in = line->unexhausted;
    self->is_idle = true;
    if (in && in->cuts && in->cuts_slowly && !line->has_lingerer) {
        line->has_lingerer = true;
        pthread_mutex_unlock(&line->lock);
        for (unsigned yields = 0; self->is_idle && yields < MOST_YIELDS; yields++)
            sched_yield();
        pthread_mutex_lock(&line->lock);
        line->has_lingerer = false;
    }
    while (self->is_idle)
        pthread_cond_wait(&self->roused, &line->lock);
}

static void work_without_task(worker *self) {
    pipeline *line = self->pipeline;
    share_work(line);
    if (!line->crew.has_work) {
        rest(self);
        return;
    }
    pthread_mutex_unlock(&line->lock);
    mux_crew_work(&line->crew, self->budget);
    pthread_mutex_lock(&line->lock);
}

static void *run_worker(void *argument) {
    worker *self = argument;
    pipeline *line = self->pipeline;
    pthread_mutex_lock(&line->lock);
    while (!is_finished(line)) {
        task next;
        if (!find_task(line, self, &next)) {
            work_without_task(self);
        } else if (next.in || (next.in = add_input(line, NULL))) {
            work_on(self, next);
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

void mux_stop_reading(mux_read_control *control) {
    control->stopped = true;
    pthread_mutex_lock(&control->lock);
    pipeline *line = control->running;
    if (line) {
        pthread_mutex_lock(&line->lock);
        stop(line);
        pthread_mutex_unlock(&line->lock);
    }
    pthread_mutex_unlock(&control->lock);
}

/* Outside the lock. `line` is NULL once its workers have ended. */
static void show_to(mux_read_control *control, pipeline *line) {
    if (!control)
        return;
    pthread_mutex_lock(&control->lock);
    control->running = line;
    if (line)
        line->stopped = control->stopped;
    pthread_mutex_unlock(&control->lock);
}

bool mux_read_inputs(const mux_origin *origins, size_t count, const mux_read_options *options,
                     const mux_consumer *consumer) {
    pipeline line = {.origins = origins,
                     .count = count,
                     .options = options,
                     .consumer = consumer,
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .advanced = PTHREAD_COND_INITIALIZER,
                     .most_workers = options->threads ? options->threads : 1};
    line.crew = (mux_crew)MUX_CREW(line.most_workers, rouse_crew, .context = &line);
    line.workers = calloc(line.most_workers, sizeof *line.workers);
    if (line.workers && (line.workers[0] = new_worker(&line))) {
        line.started = 1;
        show_to(consumer->control, &line);
        run_worker(line.workers[0]);
    }
    for (unsigned i = 1; i < line.started; i++)
        pthread_join(line.workers[i]->thread, NULL);
    show_to(consumer->control, NULL);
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
