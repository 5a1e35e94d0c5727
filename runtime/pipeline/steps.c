/* What happens to one piece, outside the pipeline's lock. */
#include <sched.h>

#include "runtime/pipeline/pipeline.h"
#include "runtime/pipeline/split.h"

void mux_cut_piece(worker *self, input *in, bool opens, slot *out) {
    const pipeline *line = self->pipeline;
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
    stream->source.interrupt = self->interrupt;
    stream->source.budget = self->storage.builder.budget = self->budget;
    if (!mux_budget_check(self->budget, &piece->failure))
        return;
    if (opens &&
        !(mux_stream_open(stream, &line->origins[in->index], line->options, &piece->failure) &&
          (!line->options->splits || mux_enter_split(stream, &piece->failure))))
        return;
    uint64_t before = opens && !line->options->splits ? 0 : stream->source.position;
    self->storage.builder.advises_flags = stream->load.advises_flags;
    stream->reader->cut(stream, piece);
    out->batch = (mux_tree_batch){.input = in->index,
                                  .bytes = stream->source.position - before,
                                  .file_offset = mux_source_stored_position(&stream->source),
                                  .ends_input = piece->is_last};
}

/* The turn is mostly microseconds away, and waking from sleep takes as long as a whole piece. */
static void linger_for_turn(const input *in, uint64_t number) {
    enum {
        MOST_YIELDS = 200
    };
    for (unsigned yields = 0; in->confirmations != number && yields < MOST_YIELDS; yields++)
        sched_yield();
}

static void confirm_piece(worker *self, input *in, uint64_t number) {
    pipeline *line = self->pipeline;
    linger_for_turn(in, number);
    pthread_mutex_lock(&line->lock);
    while (in->confirmations != number && !in->abandoned)
        pthread_cond_wait(&line->advanced, &line->lock);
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
        mux_abandon_input(line, in);
    pthread_cond_broadcast(&line->advanced);
    pthread_mutex_unlock(&line->lock);
}

bool mux_await_turn(const mux_tree_batch *batch) {
    const input *in = batch->turn->in;
    pipeline *line = batch->turn->out->worker->pipeline;
    pthread_mutex_lock(&line->lock);
    while (!line->stopped && !in->dropped &&
           (line->committing || line->first != in || in->first != batch->turn->out))
        pthread_cond_wait(&line->advanced, &line->lock);
    bool wanted = !line->stopped && !in->dropped;
    pthread_mutex_unlock(&line->lock);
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

typedef struct audience {
    pipeline *line;
    size_t input;
} audience;

static void report(void *context, const mux_error *error) {
    const audience *to = context;
    to->line->consumer->report(to->line->consumer->context, to->input, error);
    to->line->reported |= error->code != MUX_OK;
}

/* Moves the storage's notices into the slot, where they can wait for the commit. */
static void take_notices(worker *self, slot *out) {
    mux_buffer spare = {.data = out->skipped.data, .capacity = out->skipped.capacity};
    out->skipped = self->storage.notices;
    self->storage.notices = spare;
    if (out->skipped.failed)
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
        mux_tell_notices(&out->skipped, &in->stream.tally, report,
                         &(audience){self->pipeline, in->index});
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
    out->held = out->skipped.capacity;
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

mux_next mux_deliver_piece(pipeline *line, input *in, slot *done) {
    const mux_consumer *consumer = line->consumer;
    audience user = {line, in->index};
    mux_tell_notices(&done->skipped, &in->stream.tally, report, &user);
    mux_next next = done->after_flush;
    in->unseen_size += done->batch.bytes;
    if (done->has_batch) {
        done->batch.bytes = in->unseen_size;
        in->unseen_size = 0;
        next = consumer->commit(consumer->context, done->worker->number,
                                (unsigned)(done - done->worker->slots), &done->batch);
    }
    bool fails = next == MUX_NEXT_GO_ON && done->failure.code;
    if (line->options->load.recovers && (fails || next != MUX_NEXT_GO_ON || done->batch.ends_input))
        mux_tell_total(&in->stream.tally, report, &user);
    if (!fails)
        return next;
    report(&user, &done->failure);
    return line->options->keep_going ? MUX_NEXT_INPUT : MUX_NEXT_STOP;
}
