/* A filter at work. Batches are evaluated and printed into memory side by side, and written out in
 * input order. */
#include <stdio.h>

#include "runtime/filter/console.h"
#include "runtime/filter/printer.h"
#include "runtime/filter/stats.h"
#include "runtime/pipeline/split.h"
#include "runtime/support/decimal.h"

/* A batch that has printed MOST_HELD bytes waits for its turn, and then writes as it goes. */
enum {
    MOST_HELD = 4 << 20,
    WRITE_SIZE = 128 << 10
};

/* What a batch leaves for its commit. */
typedef struct result {
    uint64_t matches, nodes, footprint;
    mux_buffer text;
    MUX_ARRAY(size_t) ends; /* of each match in `text`, if there is a limit */
} result;

typedef struct worker {
    mux_eval_memory *scratch;
    mux_node_list *outputs;
    mux_printer printer;
    double evaluate_ms, output_ms;
    size_t slots_touched;
    result results[MUX_WORKER_SLOTS];
} worker;

typedef struct run {
    const mux_filter *filter;
    const mux_query *query;
    worker *workers;

    /* For the thread whose turn it is. */
    mux_console console;
    mux_stats stats;
    double output_ms;
    bool plan_lacks_records;
} run;

static double thread_ms(const run *self) {
    return self->filter->stats ? mux_clock_ms(CLOCK_THREAD_CPUTIME_ID) : 0;
}

static bool evaluate(const run *self, worker *own, const mux_tree_batch *batch, mux_error *error) {
    if (!own->outputs)
        own->outputs = calloc(mux_query_output_count(self->query), sizeof *own->outputs);
    if (!own->outputs)
        return mux_fail_memory(error);
    if (!mux_evaluate(self->query, batch->tree, mux_filter_parameters(self->filter), &own->scratch,
                      own->outputs, error))
        return false;
    mux_keep_within_records(batch, own->outputs->items, &own->outputs->count);
    return true;
}

/* Writes the matches that the limit still allows, and empties the result. True if there is room for
 * more. */
static bool deliver(run *self, result *done) {
    uint64_t room = self->filter->limit - self->stats.matches;
    if (done->matches > room) {
        done->matches = room;
        done->text.size = room && done->ends.count ? done->ends.items[room - 1] : 0;
    }
    self->stats.matches += done->matches;
    mux_console_write(&self->console, mux_buffer_str(&done->text));
    done->matches = done->text.size = done->ends.count = 0;
    return !self->console.failed && self->stats.matches < self->filter->limit;
}

static bool print(run *self, worker *own, const mux_tree_batch *batch, result *out,
                  mux_error *error) {
    const mux_filter *filter = self->filter;
    const mux_node_list *matches = own->outputs;
    if (!mux_printer_start(&own->printer, filter, self->query, batch, own->outputs, error))
        return false;
    bool has_turn = false,
         reads_source = filter->output != MUX_OUTPUT_INDEX && filter->output != MUX_OUTPUT_PATH;
    for (size_t i = 0; i < matches->count && i < filter->limit; i++) {
        if (reads_source)
            mux_prefetch_nodes(batch->tree, matches->items, i, matches->count, MUX_PREFETCH_VALUE);
        if (!mux_printer_print(&own->printer, (uint32_t)matches->items[i], &out->text, error))
            return false;
        out->matches++;
        if (filter->limit != MUX_NO_LIMIT && !MUX_PUSH(out->ends, out->text.size))
            return mux_fail_memory(error);
        if (out->text.size < (has_turn ? WRITE_SIZE : MOST_HELD))
            continue;
        has_turn = has_turn || mux_await_turn(batch);
        if (!has_turn || !deliver(self, out))
            break;
    }
    return true;
}

static bool process(void *context, unsigned number, unsigned slot, const mux_tree_batch *batch,
                    mux_error *error) {
    run *self = context;
    worker *own = &self->workers[number];
    result *out = &own->results[slot];
    if (slot >= own->slots_touched)
        own->slots_touched = slot + 1;
    out->matches = out->text.size = out->ends.count = 0;
    out->text.failed = false;
    out->nodes = batch->tree->node_count;
    out->footprint = mux_tree_footprint(batch->tree);

    double started = thread_ms(self);
    bool ok = evaluate(self, own, batch, error);
    double evaluated = thread_ms(self);
    if (ok && !mux_output_is_per_match(self->filter->output))
        out->matches = own->outputs->count;
    else if (ok && own->outputs->count)
        ok = print(self, own, batch, out, error);
    own->evaluate_ms += evaluated - started;
    own->output_ms += thread_ms(self) - evaluated;
    return ok;
}

static size_t held(void *context, unsigned number, unsigned slot) {
    const result *out = &((const run *)context)->workers[number].results[slot];
    return out->text.capacity + out->ends.capacity * sizeof *out->ends.items;
}

static void free_result(result *done) {
    mux_buffer_free(&done->text);
    free(done->ends.items);
    *done = (result){0};
}

static mux_next commit(void *context, unsigned number, unsigned slot, const mux_tree_batch *batch) {
    run *self = context;
    result *done = &self->workers[number].results[slot];
    double started = thread_ms(self);
    bool names_file = self->filter->output == MUX_OUTPUT_FILES && done->matches;
    if (names_file) {
        done->matches = 1;
        mux_console_write(&self->console, mux_str_of(self->filter->paths.items[batch->input]));
        mux_console_write(&self->console, (mux_str){&self->filter->terminator, 1});
    }
    bool wants_more = deliver(self, done);
    mux_stats_add_batch(&self->stats, batch, done->nodes, done->footprint);
    mux_console_progress(&self->console, batch, self->stats.bytes);
    if (slot >= MUX_PROMPT_SLOTS)
        free_result(done);
    self->output_ms += thread_ms(self) - started;
    return !wants_more ? MUX_NEXT_STOP : names_file ? MUX_NEXT_INPUT : MUX_NEXT_GO_ON;
}

static void report(void *context, size_t input, const mux_error *error) {
    run *self = context;
    const mux_filter *filter = self->filter;
    mux_console_report(&self->console,
                       input < filter->paths.count ? filter->paths.items[input] : NULL, error);
}

static void retire(run *self, worker *own) {
    self->stats.evaluate_ms += own->evaluate_ms;
    self->stats.output_ms += own->output_ms;
    for (size_t i = 0; own->outputs && i < mux_query_output_count(self->query); i++)
        free(own->outputs[i].items);
    free(own->outputs);
    mux_eval_memory_free(own->scratch);
    mux_printer_free(&own->printer);
    for (size_t slot = 0; slot < own->slots_touched; slot++)
        free_result(&own->results[slot]);
}

static bool fail(run *self, const char *path, const mux_error *error) {
    mux_console_report(&self->console, path, error);
    return false;
}

static bool read_inputs(run *self) {
    const mux_filter *filter = self->filter;
    mux_error error;
    self->workers = calloc(filter->read.threads, sizeof *self->workers);
    if (!self->workers) {
        mux_fail_memory(&error);
        return fail(self, NULL, &error);
    }
    const mux_consumer consumer = {
        .context = self, .process = process, .commit = commit, .report = report, .held = held};
    bool ok = mux_read_inputs(filter->paths.items, filter->paths.count, &filter->read, &consumer);
    for (unsigned i = 0; i < filter->read.threads; i++)
        retire(self, &self->workers[i]);
    self->stats.output_ms += self->output_ms;
    free(self->workers);
    return ok;
}

static bool write_buffer(run *self, mux_buffer *text) {
    mux_error error;
    mux_fail_memory(&error);
    bool ok = text->failed ? fail(self, NULL, &error)
                           : mux_console_write(&self->console, mux_buffer_str(text));
    mux_buffer_free(text);
    return ok;
}

static bool print_plan(run *self) {
    const char *path = self->filter->paths.items[0];
    mux_read_options options = self->filter->read;
    options.splits = self->filter->planned_splits;
    mux_buffer tokens = {0};
    mux_error error;
    if (mux_plan_splits(path, &options, &tokens, &self->plan_lacks_records, &error))
        return write_buffer(self, &tokens);
    mux_buffer_free(&tokens);
    return fail(self, path, &error);
}

static bool print_matches(run *self) {
    const mux_filter *filter = self->filter;
    const char *chased =
        mux_output_is_per_match(filter->output) ? mux_input_that_is_output(filter) : NULL;
    if (chased)
        return fail(self, chased, &(mux_error){.message = "this input is also the output"});
    bool ok = filter->limit == 0 || read_inputs(self);
    if (filter->output != MUX_OUTPUT_COUNT || (!ok && !filter->read.keep_going))
        return ok;
    mux_buffer count = {0};
    mux_buffer_decimal(&count, self->stats.matches);
    mux_buffer_put(&count, '\n');
    return write_buffer(self, &count) && ok;
}

/* A misspelt name would pass for a lack of matches. A JSON Pointer that leads nowhere is an error
 * already, and a split may well be empty. */
static void warn_of_no_records(const run *self) {
    const mux_filter *filter = self->filter;
    const char *name = filter->read.records;
    if (name && *name && *name != '/' &&
        (filter->output == MUX_OUTPUT_PLAN
             ? self->plan_lacks_records
             : !self->stats.nodes && filter->limit && !filter->read.splits))
        fprintf(stderr, "%s: warning: --records: the input has no element named %s\n",
                filter->program, name);
}

int mux_filter_run(mux_filter *filter, const mux_query *query, double compile_ms) {
    run self = {.filter = filter, .query = query};
    mux_console_open(&self.console, filter);
    mux_error error;
    if (!mux_filter_settle(filter, query, &error)) {
        fail(&self, NULL, &error);
        return MUX_EXIT_TROUBLE;
    }
    mux_filter_warn(filter, query);
    double cpu_ms = mux_clock_ms(CLOCK_PROCESS_CPUTIME_ID);
    bool ok = filter->output == MUX_OUTPUT_PLAN ? print_plan(&self) : print_matches(&self);
    ok &= mux_console_close(&self.console);
    if (ok)
        warn_of_no_records(&self);
    if (filter->stats) {
        self.stats.compile_ms = compile_ms;
        self.stats.wall_ms = mux_clock_ms(CLOCK_MONOTONIC) - self.console.started_ms;
        self.stats.cpu_ms = mux_clock_ms(CLOCK_PROCESS_CPUTIME_ID) - cpu_ms;
        self.stats.isa = mux_query_isa(query);
        self.stats.threads = filter->read.threads;
        mux_stats_print(&self.stats);
    }
    return !ok                                          ? MUX_EXIT_TROUBLE
           : filter->exit_status && !self.stats.matches ? MUX_EXIT_NO_MATCH
                                                        : EXIT_SUCCESS;
}
