/* Three ways to drive a reader: on the caller's thread, in the background, and batch by batch. */
#include "runtime/reader/reader.h"

static bool outcome(const mux_reader *reader, mux_error *error) {
    if (reader->first_error.code && error)
        *error = reader->first_error;
    return !reader->first_error.code;
}

bool mux_reader_run(mux_reader *reader, const mux_handler *handler, mux_error *error) {
    if (!mux_reader_begin(reader, handler, error))
        return false;
    mux_reader_work(reader);
    return outcome(reader, error);
}

static void raise_flag(mux_handover *handover, bool *flag) {
    pthread_mutex_lock(&handover->lock);
    *flag = true;
    pthread_cond_broadcast(&handover->changed);
    pthread_mutex_unlock(&handover->lock);
}

static void *work_in_background(void *argument) {
    mux_reader *reader = argument;
    mux_reader_work(reader);
    raise_flag(&reader->handover, &reader->handover.has_ended);
    return NULL;
}

bool mux_reader_start(mux_reader *reader, const mux_handler *handler, mux_error *error) {
    if (!mux_reader_begin(reader, handler, error))
        return false;
    int fault = pthread_create(&reader->thread, NULL, work_in_background, reader);
    reader->has_begun = reader->has_thread = !fault;
    return !fault || mux_fail_system(error, fault, "cannot start a thread");
}

void mux_reader_join(mux_reader *reader) {
    if (!reader->has_thread)
        return;
    raise_flag(&reader->handover, &reader->handover.is_closed);
    pthread_join(reader->thread, NULL);
    reader->has_thread = false;
}

bool mux_reader_wait(mux_reader *reader, mux_error *error) {
    if (!reader || !reader->has_begun || reader->is_pulled)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "call mux_reader_start first");
    mux_reader_join(reader);
    return outcome(reader, error);
}

/* Returns once the host has come back for the next. */
static void offer(mux_handover *handover, mux_batch *batch, const mux_error *error) {
    pthread_mutex_lock(&handover->lock);
    handover->batch = batch;
    handover->error = error;
    handover->is_offered = true;
    pthread_cond_broadcast(&handover->changed);
    while (handover->is_offered && !handover->is_closed)
        pthread_cond_wait(&handover->changed, &handover->lock);
    pthread_mutex_unlock(&handover->lock);
}

static bool offer_batch(void *context, mux_batch *batch, mux_error *error) {
    (void)error;
    if (mux_batch_await_turn(batch))
        offer(context, batch, NULL);
    return true;
}

static void offer_error(void *context, const mux_error *error) {
    offer(context, NULL, error);
}

static bool take(mux_handover *handover, mux_batch **batch, mux_error *error) {
    pthread_mutex_lock(&handover->lock);
    if (handover->is_taken) {
        handover->is_offered = false;
        pthread_cond_broadcast(&handover->changed);
    }
    while (!handover->is_offered && !handover->has_ended)
        pthread_cond_wait(&handover->changed, &handover->lock);
    handover->is_taken = handover->is_offered;
    bool has_failed = handover->is_taken && handover->error;
    if (has_failed && error)
        *error = *handover->error;
    *batch = handover->is_taken ? handover->batch : NULL;
    pthread_mutex_unlock(&handover->lock);
    return !has_failed;
}

bool mux_reader_next(mux_reader *reader, mux_batch **batch, mux_error *error) {
    if (!mux_require(batch, "batch pointer", error))
        return false;
    *batch = NULL;
    if (!mux_require(reader, "reader", error))
        return false;
    if (!reader->is_pulled) {
        mux_handler handler = {&reader->handover, .prepare = offer_batch, .report = offer_error};
        reader->is_pulled = mux_reader_start(reader, &handler, error);
    }
    return reader->is_pulled && take(&reader->handover, batch, error);
}
