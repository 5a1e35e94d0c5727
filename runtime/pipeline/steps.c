/* What happens to one piece, outside the pipeline's lock. */
#include <sched.h>

#include "runtime/pipeline/pipeline.h"
#include "runtime/pipeline/split.h"

void mux_cut_piece(worker *self, input *in, bool opens, slot *out) {
    const pipeline *shared = self->pipeline;
    mux_stream *stream = &in->stream;
    mux_piece *piece = &self->piece;
    mux_piece_clear(piece);
    mux_storage_trim(&self->storage);
    self->turn = (mux_turn){in, out};
    piece->turn = &self->turn;
    piece->storage = &self->storage;
    if (opens) {
        stream->source = self->spare_source;
        self->spare_source = (mux_source){0};
    }
    self->storage.builder.budget = self->budget;
    if (!mux_budget_check(self->budget, &piece->failure))
        return;
    if (opens &&
        !(mux_stream_open(stream, &shared->origins[in->index], shared->options, &piece->failure) &&
          (!shared->options->splits || mux_enter_split(stream, &piece->failure))))
        return;
    uint64_t before = opens && !shared->options->splits ? 0 : stream->source.position;
    self->storage.builder.advises_flags = stream->load.advises_flags;
    stream->reader->cut(stream, piece);
    out->batch = (mux_tree_batch){.input = in->index,
                                  .bytes = stream->source.position - before,
                                  .file_offset = mux_source_stored_position(&stream->source),
                                  .ends_input = piece->is_last};
}

/* The wait is mostly microseconds, while waking from sleep takes as long as a whole piece. */
static void spin_for_turn(const input *in, uint64_t number) {
    enum {
        MOST_YIELDS = 200
    };
    for (unsigned yields = 0; in->confirmations != number && yields < MOST_YIELDS; yields++)
        sched_yield();
}

static void confirm_piece(worker *self, input *in, uint64_t number) {
    pipeline *shared = self->pipeline;
    spin_for_turn(in, number);
    pthread_mutex_lock(&shared->lock);
    while (in->confirmations != number && !in->abandoned)
        pthread_cond_wait(&shared->advanced, &shared->lock);
    bool wanted = !in->abandoned;
    pthread_mutex_unlock(&shared->lock);
    if (!wanted) {
        self->piece.has_tree = false;
        return;
    }
    in->stream.reader->confirm(&in->stream, &self->piece, &self->storage);
    pthread_mutex_lock(&shared->lock);
    in->confirmations++;
    if (self->piece.failure.code)
        mux_abandon_input(shared, in);
    pthread_cond_broadcast(&shared->advanced);
    pthread_mutex_unlock(&shared->lock);
}

bool mux_await_turn(const mux_tree_batch *batch) {
    const input *in = batch->turn->in;
    pipeline *shared = batch->turn->out->worker->pipeline;
    pthread_mutex_lock(&shared->lock);
    while (!shared->stopped && !in->dropped &&
           (shared->committing || shared->first != in || in->first != batch->turn->out))
        pthread_cond_wait(&shared->advanced, &shared->lock);
    bool wanted = !shared->stopped && !in->dropped;
    pthread_mutex_unlock(&shared->lock);
    return wanted;
}

static mux_tree_batch process_tree(worker *self, slot *out) {
    const mux_consumer *consumer = self->pipeline->consumer;
    const mux_piece *piece = &self->piece;
    mux_tree_batch batch = out->batch;
    batch.turn = &self->turn;
    batch.tree = &self->storage.tree;
    batch.loader = out->batch.loader = self->storage.loader;
    batch.part = out->batch.part = piece->part;
    batch.map = piece->map.records.count ? &piece->map : NULL;
    out->has_batch = consumer->process(consumer->context, self->number,
                                       (unsigned)(out - self->slots), &batch, &out->failure);
    return batch;
}

typedef struct report_target {
    pipeline *shared;
    size_t input;
} report_target;

static void report(void *context, const mux_error *error) {
    const report_target *to = context;
    to->shared->consumer->report(to->shared->consumer->context, to->input, error);
    to->shared->reported |= error->code != MUX_OK;
}

/* Moves the storage's notices into the slot, where they can wait for the commit. */
static void take_notices(worker *self, slot *out) {
    mux_buffer spare = out->notices;
    mux_buffer_clear(&spare);
    out->notices = self->storage.notices;
    self->storage.notices = spare;
    if (out->notices.failed)
        mux_fail_memory(&self->piece.failure);
}

bool mux_piece_flush(mux_piece *piece) {
    slot *out = piece->turn->out;
    worker *self = out->worker;
    const mux_consumer *consumer = self->pipeline->consumer;
    mux_tree_batch whole = out->batch;
    out->batch =
        (mux_tree_batch){.input = piece->turn->in->index,
                         .file_offset = whole.file_offset ? whole.file_offset : piece->progress};
    mux_tree_batch part = process_tree(self, out);
    bool is_wanted = out->has_batch && mux_await_turn(&part);
    take_notices(self, out);
    if (is_wanted) {
        input *in = self->pipeline->first;
        mux_tell_notices(&out->notices, &in->stream.tally, report,
                         &(report_target){self->pipeline, in->index});
        out->after_flush =
            consumer->commit(consumer->context, self->number, (unsigned)(out - self->slots), &part);
    }
    out->batch = whole;
    out->has_batch = piece->has_tree = false;
    piece->part = (mux_document_part){0};
    return is_wanted && out->after_flush == MUX_NEXT_GO_ON;
}

static void process_piece(worker *self, slot *out) {
    const mux_consumer *consumer = self->pipeline->consumer;
    mux_piece *piece = &self->piece;
    take_notices(self, out);
    out->held = out->notices.capacity;
    if (piece->failure.code)
        out->failure = piece->failure;
    if (!piece->has_tree || out->after_flush != MUX_NEXT_GO_ON)
        return;
    process_tree(self, out);
    out->held += consumer->held(consumer->context, self->number, (unsigned)(out - self->slots));
}

void mux_finish_piece(worker *self, input *in, uint64_t number, slot *out) {
    mux_stream *stream = &in->stream;
    mux_piece *piece = &self->piece;
    if (!piece->failure.code || piece->bytes.size || piece->has_tree) {
        stream->reader->load(stream, piece, &self->storage);
        if (stream->reader->confirm)
            confirm_piece(self, in, number);
        if (stream->reader->finish)
            stream->reader->finish(stream, piece, &self->storage);
    }
    process_piece(self, out);
}

mux_next mux_deliver_piece(pipeline *shared, input *in, slot *done) {
    const mux_consumer *consumer = shared->consumer;
    report_target user = {shared, in->index};
    mux_tell_notices(&done->notices, &in->stream.tally, report, &user);
    mux_next next = done->after_flush;
    in->unseen_size += done->batch.bytes;
    if (done->has_batch) {
        done->batch.bytes = in->unseen_size;
        in->unseen_size = 0;
        next = consumer->commit(consumer->context, done->worker->number,
                                (unsigned)(done - done->worker->slots), &done->batch);
    }
    bool fails = next == MUX_NEXT_GO_ON && done->failure.code;
    if (shared->options->load.recovers &&
        (fails || next != MUX_NEXT_GO_ON || done->batch.ends_input))
        mux_tell_total(&in->stream.tally, report, &user);
    if (!fails)
        return next;
    report(&user, &done->failure);
    return shared->options->keep_going ? MUX_NEXT_INPUT : MUX_NEXT_STOP;
}
