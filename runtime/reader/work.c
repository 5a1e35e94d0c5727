/* A reader at work. Its threads evaluate and prepare batches in parallel, and what they have
 * written is committed in input order. A batch has its turn once all before it are committed. */
#include <sys/socket.h>

#include "runtime/abi/obstacle.h"
#include "runtime/reader/fold.h"
#include "runtime/reader/reader.h"
#include "runtime/support/clock.h"
#include "runtime/tree/notices.h"

/* A batch that has written MOST_HELD bytes waits for its turn, and then commits as it goes. */
enum {
    MOST_HELD = 4 << 20,
    COMMIT_SIZE = 128 << 10
};

/* What a batch leaves for its commit. */
typedef struct result {
    uint64_t matches, nodes, footprint;
    mux_buffer text, notices;
    mux_fold_share share;
    mux_next verdict; /* the handler's, on the parts that were committed early */
} result;

/* What mux_batch_write needs while the handler prepares a batch. */
typedef struct mux_delivery {
    mux_reader *reader;
    const mux_tree_batch *loaded;
    result *out;
    bool has_turn;
} mux_delivery;

typedef struct worker {
    mux_batch batch;
    mux_doc *doc;
    double evaluate_ms, output_ms;
    size_t slots_touched;
    result results[MUX_WORKER_SLOTS];
} worker;

typedef struct work {
    mux_reader *reader;
    worker *workers;

    /* For the thread whose turn it is. */
    mux_fold_total total;
    const char *last_loader;
} work;

static double thread_ms(const mux_reader *reader) {
    return reader->options->has_times ? mux_clock_ms(CLOCK_THREAD_CPUTIME_ID) : 0;
}

static void note_input(mux_reader *reader, size_t number) {
    mux_progress *progress = &reader->progress;
    if (progress->input_number != number)
        progress->input_offset = 0;
    progress->input_number = number;
    progress->input = number < reader->inputs.count ? reader->inputs.items[number].name : NULL;
    const char *member = mux_member_in_turn(&reader->control);
    if (!member)
        return;
    mux_buffer_clear(&reader->member);
    mux_buffer_puts(&reader->member, member);
    if (mux_buffer_terminate(&reader->member))
        progress->input = reader->member.data;
}

static void hand_over(const mux_reader *reader, result *done, size_t matches) {
    const mux_handler *handler = &reader->handler;
    if (handler->commit && done->verdict == MUX_NEXT_GO_ON)
        done->verdict = handler->commit(handler->context, mux_buffer_str(&done->text).data,
                                        done->text.size, matches);
    mux_buffer_clear(&done->text);
}

bool mux_batch_await_turn(mux_batch *batch) {
    mux_delivery *delivery = batch ? batch->delivery : NULL;
    if (!delivery || delivery->out->verdict != MUX_NEXT_GO_ON)
        return false;
    if (!delivery->has_turn && mux_await_turn(delivery->loaded)) {
        delivery->has_turn = true;
        note_input(delivery->reader, delivery->loaded->input);
    }
    return delivery->has_turn;
}

bool mux_batch_write(mux_batch *batch, const void *bytes, size_t size) {
    mux_delivery *delivery = batch ? batch->delivery : NULL;
    if (!delivery)
        return false;
    result *out = delivery->out;
    mux_buffer_append(&out->text, bytes, size);
    if (out->text.size >= (delivery->has_turn ? COMMIT_SIZE : MOST_HELD) && !out->text.failed) {
        if (!mux_batch_await_turn(batch))
            return false;
        hand_over(delivery->reader, out, 0);
    }
    return !out->text.failed && out->verdict == MUX_NEXT_GO_ON;
}

static mux_request start_batch(const mux_reader *reader, worker *own, const mux_tree_batch *loaded,
                               mux_budget *budget) {
    const char *member = mux_member_of_batch(loaded);
    own->batch.input = member ? member : reader->inputs.items[loaded->input].name;
    mux_parameters parameters = mux_options_parameters(reader->options);
    parameters.input = own->batch.input;
    return (mux_request){parameters, .budget = budget, .traces = reader->options->traces,
                         .notices = own->batch.notices};
}

static bool evaluate(const mux_reader *reader, worker *own, const mux_tree_batch *loaded,
                     mux_budget *budget, mux_error *error) {
    if (!own->doc)
        own->doc = mux_doc_new(error);
    if (!own->doc || !mux_doc_borrow_tree(own->doc, loaded, error))
        return false;
    own->doc->lacks_places = reader->options->lacks_places;
    mux_request request = start_batch(reader, own, loaded, budget);
    return mux_batch_evaluate(&own->batch, reader->query, own->doc, own->doc->views[0], &request,
                              error);
}

/* Only the last part of a document has a match, and only it has to wait for the others. */
static bool fold(work *self, worker *own, const mux_tree_batch *loaded, mux_budget *budget,
                 mux_fold_share *share, mux_error *error) {
    const mux_reader *reader = self->reader;
    if (!loaded->part.is_part) {
        /* A document that is loaded whole after all starts its value anew. */
        mux_tree_batch whole = *loaded;
        whole.map = NULL;
        return evaluate(reader, own, &whole, budget, error);
    }
    mux_request request = start_batch(reader, own, loaded, budget);
    if (!mux_fold_evaluate(&own->batch, reader->query, loaded, &request, share, error))
        return false;
    if (!loaded->part.is_last || !mux_await_turn(loaded))
        return true;
    mux_fold_add(&self->total, reader->fold, &loaded->part, share);
    return evaluate(reader, own, loaded, budget, error) &&
           (mux_fold_give(&self->total, &own->batch) || mux_fail_memory(error));
}

static bool prepare(mux_batch *batch, mux_delivery delivery, mux_error *error) {
    const mux_handler *handler = &delivery.reader->handler;
    batch->delivery = &delivery;
    mux_error failure;
    failure.code = MUX_OK;
    bool ok = handler->prepare(handler->context, batch, &failure);
    /* Commit what was written before a failure, or the output would depend on piece sizes. */
    if (!ok && delivery.out->text.size && !delivery.out->text.failed && mux_batch_await_turn(batch))
        hand_over(delivery.reader, delivery.out, 0);
    if (!ok)
        mux_buffer_free(&delivery.out->notices);
    batch->delivery = NULL;
    if (delivery.out->text.failed)
        return mux_fail_memory(error);
    if (!ok && !failure.code)
        return mux_fail(error, MUX_ERROR_STOPPED, "the handler gave up");
    if (!ok)
        *error = failure;
    return ok;
}

static bool process(void *context, unsigned number, unsigned slot, const mux_tree_batch *loaded,
                    mux_error *error) {
    work *self = context;
    mux_reader *reader = self->reader;
    worker *own = &self->workers[number];
    result *out = &own->results[slot];
    if (slot >= own->slots_touched)
        own->slots_touched = slot + 1;
    mux_buffer_free(&out->notices);
    mux_buffer_free(&out->share.values);
    *out = (result){.nodes = loaded->tree->node_count,
                    .footprint = mux_tree_footprint(loaded->tree),
                    .text = out->text};
    mux_buffer_clear(&out->text);
    own->batch.notices = reader->options->keep_going ? &out->notices : NULL;

    double started = thread_ms(reader);
    mux_budget *budget = &reader->control.budgets[number];
    bool ok = reader->fold ? fold(self, own, loaded, budget, &out->share, error)
                           : !reader->query || evaluate(reader, own, loaded, budget, error);
    double evaluated = thread_ms(reader);
    mux_batch *matches = reader->query ? &own->batch : NULL;
    out->matches = ok ? mux_batch_count(matches) : 0;
    if (reader->visitor.visit)
        ok = ok && (!mux_await_turn(loaded) ||
                    reader->visitor.visit(reader->visitor.context, loaded, matches, error));
    else if (out->matches && reader->handler.prepare)
        ok = prepare(&own->batch, (mux_delivery){reader, loaded, out, false}, error);
    own->evaluate_ms += evaluated - started;
    own->output_ms += thread_ms(reader) - evaluated;
    return ok;
}

static size_t bytes_held(void *context, unsigned number, unsigned slot) {
    const result *done = &((const work *)context)->workers[number].results[slot];
    return done->text.capacity + done->share.values.capacity;
}

static const char *reason_for_reading(const mux_reader *reader, const mux_tree_batch *loaded) {
    if (reader->read.records)
        return "the records were named";
    if (reader->progress.has_cut)
        return "no answer depends on where it is cut";
    if (strcmp(loaded->loader, "html") == 0)
        return "HTML does not stream";
    const mux_outline *outline = reader->query ? mux_query_outline(reader->query) : NULL;
    uint32_t top = strcmp(loaded->loader, "json") == 0 ? MUX_GUIDE_TOP_VALUE : MUX_GUIDE_DOCUMENT;
    const char *obstacle =
        outline ? mux_obstacle_to_streaming(outline, &outline->guide, top) : NULL;
    if (!obstacle && outline && outline->fold && !reader->fold)
        return "a value with positions, splits or recovery needs the whole document";
    return obstacle ? obstacle : "each document is small, or mostly one part that must stay whole";
}

static void add_progress(work *self, const mux_tree_batch *loaded, const result *done) {
    mux_progress *progress = &self->reader->progress;
    bool is_first_cut = !progress->has_cut && (loaded->part.is_part || self->reader->read.records);
    /* The reason takes a walk over the guide, and can change only with these two. */
    if (is_first_cut || loaded->loader != self->last_loader) {
        progress->has_cut |= is_first_cut;
        progress->reason = reason_for_reading(self->reader, loaded);
        bool is_same_loader = !progress->batches || strcmp(progress->loader, loaded->loader) == 0;
        progress->loader = is_same_loader ? loaded->loader : "mixed";
        self->last_loader = loaded->loader;
    }
    progress->input_offset = loaded->file_offset;
    progress->bytes += loaded->bytes;
    progress->nodes += done->nodes;
    progress->batches++;
    if (done->footprint > progress->tree_bytes)
        progress->tree_bytes = done->footprint;
}

static void report(void *context, size_t input, const mux_error *error) {
    mux_reader *reader = ((const work *)context)->reader;
    if (reader->control.stopped)
        return;
    note_input(reader, input);
    if (!error->code) {
        mux_options_pass_warning(reader->options, error);
        return;
    }
    if (!reader->first_error.code)
        reader->first_error = *error;
    if (reader->handler.report)
        reader->handler.report(reader->handler.context, error);
    if (error->code == MUX_ERROR_STOPPED)
        mux_reader_stop(reader);
}

static void report_notice(void *context, const mux_error *notice) {
    report(context, ((const work *)context)->reader->progress.input_number, notice);
}

static mux_next commit(void *context, unsigned number, unsigned slot,
                       const mux_tree_batch *loaded) {
    work *self = context;
    mux_reader *reader = self->reader;
    result *done = &self->workers[number].results[slot];
    double started = thread_ms(reader);
    note_input(reader, loaded->input);
    add_progress(self, loaded, done);
    mux_tell_notices(&done->notices, &(mux_notice_tally){0}, report_notice, context);
    mux_buffer_free(&done->notices);
    if (reader->fold && loaded->part.is_part && !loaded->part.is_last)
        mux_fold_add(&self->total, reader->fold, &loaded->part, &done->share);
    mux_buffer_free(&done->share.values);
    hand_over(reader, done, done->matches);
    if (slot >= MUX_PROMPT_SLOTS)
        mux_buffer_free(&done->text);
    reader->progress.output_ms += thread_ms(reader) - started;
    if (done->verdict == MUX_NEXT_STOP)
        mux_reader_stop(reader); /* so that other threads give up their long loads */
    return done->verdict;
}

static void finish_worker(mux_progress *progress, worker *own) {
    progress->evaluate_ms += own->evaluate_ms;
    progress->output_ms += own->output_ms;
    mux_batch_release(&own->batch);
    mux_doc_free(own->doc);
    for (size_t slot = 0; slot < own->slots_touched; slot++) {
        mux_buffer_free(&own->results[slot].text);
        mux_buffer_free(&own->results[slot].notices);
        mux_buffer_free(&own->results[slot].share.values);
    }
}

static void read_inputs(work *self) {
    mux_reader *reader = self->reader;
    mux_budget *budgets = reader->control.budgets;
    mux_options_start_budget(reader->options, budgets);
    budgets->stopped = &reader->control.stopped;
    for (unsigned i = 1; i < reader->read.threads; i++)
        budgets[i] = budgets[0];
    const mux_consumer consumer = {self, process, commit, report, bytes_held, &reader->control};
    mux_read_inputs(reader->inputs.items, reader->inputs.count, &reader->read, &consumer);
    for (unsigned i = 0; i < reader->read.threads; i++)
        finish_worker(&reader->progress, &self->workers[i]);
}

void mux_reader_work(mux_reader *reader) {
    work self = {reader, .workers = calloc(reader->read.threads, sizeof(worker))};
    reader->control.budgets = calloc(reader->read.threads, sizeof(mux_budget));
    if (self.workers && reader->control.budgets) {
        read_inputs(&self);
    } else {
        mux_error error;
        mux_fail_memory(&error);
        report(&self, reader->inputs.count, &error);
    }
    free(self.workers);
    mux_buffer_free(&self.total.text);
    free(reader->control.budgets);
    if (reader->has_pushed_input)
        shutdown(reader->push_ends[0], SHUT_RD);
    /* A split may well be empty. */
    if (!reader->progress.nodes && !reader->first_error.code && !reader->control.stopped &&
        !reader->read.splits)
        mux_reader_warn_of_no_records(reader);
}
