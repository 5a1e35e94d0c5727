/* A filter at work: a reader, and a handler that prints. */
#include <unistd.h>

#include "runtime/filter/console.h"
#include "runtime/filter/printer.h"
#include "runtime/filter/stats.h"
#include "runtime/filter/tally.h"
#include "runtime/support/clock.h"
#include "runtime/support/decimal.h"

typedef struct run {
    const mux_filter *filter;
    const mux_query *query;
    mux_reader *reader;
    mux_arena arena;
    mux_printing printing;

    /* For the thread whose turn it is. */
    mux_console console;
    mux_stats stats;
    bool has_reported;
    bool asks_for_truth; /* a false value, or a mere warning, is to be no match */
    uint64_t truths;     /* so far, and in the batch at hand */
    uint64_t batch_truths;
    mux_tally tally; /* it has counts only if the output or the status needs it */
} run;

static uint64_t within_limit(const run *self, uint64_t matches) {
    uint64_t room = self->filter->limit - self->stats.matches;
    return matches < room ? matches : room;
}

static size_t count_truths(const mux_batch *batch) {
    size_t truths = 0;
    mux_item item;
    for (size_t match = 0; mux_batch_item(batch, match, &item); match++) {
        const mux_rule *rule = mux_batch_rule(batch, match);
        truths += rule ? !rule->is_warning : item.type != MUX_ITEM_BOOLEAN || item.number != 0;
    }
    return truths;
}

/* Under a limit, a batch must wait to learn how many matches the earlier ones have left it. */
static bool prepare(void *context, mux_batch *batch, mux_error *error) {
    run *self = context;
    size_t count = mux_batch_count(batch);
    if (self->filter->limit != MUX_NO_LIMIT)
        count = mux_batch_await_turn(batch) ? within_limit(self, count) : 0;
    if (self->asks_for_truth && mux_batch_await_turn(batch))
        self->batch_truths = count_truths(batch);
    if (self->tally.counts && mux_batch_await_turn(batch))
        mux_tally_add(&self->tally, batch, count);
    return !mux_output_is_per_match(self->filter->output) ||
           mux_print_batch(&self->printing, batch, count, error);
}

static mux_next commit(void *context, const char *bytes, size_t size, size_t matches) {
    run *self = context;
    const mux_progress *progress = mux_reader_progress(self->reader);
    mux_output output = self->filter->output;
    size_t truths = self->asks_for_truth && matches ? self->batch_truths : matches;
    self->truths += truths;
    if (output == MUX_OUTPUT_FILES || output == MUX_OUTPUT_NOTHING)
        matches = truths;
    bool names_file = output == MUX_OUTPUT_FILES && matches;
    if (names_file) {
        mux_console_write(&self->console, mux_str_of(progress->input));
        mux_console_write(&self->console, (mux_str){&self->filter->terminator, 1});
    }
    self->stats.matches += within_limit(self, names_file ? 1 : matches);
    mux_console_write(&self->console, (mux_str){bytes, size});
    mux_console_progress(&self->console, progress);
    if (self->console.failed || self->stats.matches == self->filter->limit)
        return MUX_NEXT_STOP;
    return names_file ? MUX_NEXT_INPUT : MUX_NEXT_GO_ON;
}

static bool fail(run *self, const char *path, const mux_error *error) {
    mux_console_report(&self->console, path, error);
    return false;
}

static void report(void *context, const mux_error *error) {
    run *self = context;
    self->has_reported = true;
    fail(self, mux_reader_progress(self->reader)->input, error);
}

/* Frees the text. */
static bool write_text(run *self, mux_buffer *text) {
    mux_error error;
    bool ok = text->failed ? mux_fail_memory(&error) || fail(self, NULL, &error)
                           : mux_console_write(&self->console, mux_buffer_str(text));
    mux_buffer_free(text);
    return ok;
}

static bool write_count(run *self) {
    mux_buffer count = {0};
    if (self->tally.counts && !mux_is_schematron(self->query)) {
        mux_tally_write(&self->tally, self->query, &count);
    } else {
        mux_buffer_decimal(&count, self->stats.matches);
        mux_buffer_put(&count, '\n');
    }
    return write_text(self, &count);
}

/* Only the first split has it, so that the splits' outputs join into one table. */
static bool write_header(run *self) {
    mux_buffer header = {0};
    if (mux_output_is_table(self->filter->output) && self->filter->split <= 1)
        mux_print_table_header(&self->printing, mux_query_columns(self->query), &header);
    return write_text(self, &header);
}

static bool print_plan(run *self) {
    mux_error error;
    char *tokens = mux_reader_plan(self->reader, self->filter->planned_splits, &error);
    bool ok = tokens ? mux_console_write(&self->console, mux_str_of(tokens))
                     : fail(self, self->filter->paths.items[0], &error);
    mux_free(tokens);
    return ok;
}

static bool print_matches(run *self) {
    const mux_filter *filter = self->filter;
    bool prints_each = mux_output_is_per_match(filter->output);
    const char *chased = prints_each ? mux_input_that_is_output(filter) : NULL;
    if (chased)
        return fail(self, chased, &(mux_error){.message = "this input is also the output"});
    if (!write_header(self))
        return false;
    bool reads_batches = prints_each || self->asks_for_truth || self->tally.counts;
    const mux_handler handler = {self, reads_batches ? prepare : NULL, commit, report};
    mux_error error;
    bool ok = filter->limit == 0 || mux_reader_run(self->reader, &handler, &error);
    if (self->printing.has_met_formula)
        mux_console_warn(&self->console,
                         &(mux_error){.message = "a spreadsheet would take some cell for a "
                                                 "formula; to open it in one, use --excel"});
    if (!ok && !self->has_reported)
        return fail(self, NULL, &error);
    if (filter->output != MUX_OUTPUT_COUNT || (!ok && !filter->keep_going && !filter->recovers))
        return ok;
    return write_count(self) && ok;
}

static bool set_up(run *self, mux_filter *filter, const mux_query *query, mux_error *error) {
    mux_options_set_warning_handler(filter->options, mux_console_warn, &self->console);
    bool ok =
        mux_filter_settle(filter, query, error) &&
        (mux_json_shape_of(mux_query_columns(query), &self->arena, &self->printing.row_shape) ||
         mux_fail_memory(error)) &&
        (self->reader = mux_reader_new(query, filter->options, error));
    self->console.progress = mux_reader_progress(self->reader);
    self->asks_for_truth =
        (mux_query_shape(query) != MUX_SHAPE_NODES || mux_is_schematron(query)) &&
        (filter->exit_status || filter->output == MUX_OUTPUT_FILES);
    if (ok && (mux_is_schematron(query) ||
               (mux_query_rule(query, 0) && filter->output == MUX_OUTPUT_COUNT)))
        ok = mux_tally_start(&self->tally, query) || mux_fail_memory(error);
    for (size_t i = 0; ok && i < filter->paths.count; i++) {
        const char *path = filter->paths.items[i];
        ok = strcmp(path, "-") == 0
                 ? mux_reader_add_descriptor(self->reader, STDIN_FILENO, path, error)
                 : mux_reader_add_file(self->reader, path, error);
    }
    return ok;
}

static bool print_all(run *self) {
    double cpu_ms = mux_clock_ms(CLOCK_PROCESS_CPUTIME_ID);
    bool ok = self->filter->output == MUX_OUTPUT_PLAN ? print_plan(self) : print_matches(self);
    ok &= mux_console_close(&self->console);
    if (self->filter->stats) {
        self->stats.wall_ms = mux_clock_ms(CLOCK_MONOTONIC) - self->console.started_ms;
        self->stats.cpu_ms = mux_clock_ms(CLOCK_PROCESS_CPUTIME_ID) - cpu_ms;
        mux_stats_print(&self->stats, mux_reader_progress(self->reader));
    }
    return ok;
}

int mux_filter_run(mux_filter *filter, const mux_query *query, double compile_ms) {
    run self = {.filter = filter,
                .query = query,
                .printing.filter = filter,
                .stats.compile_ms = compile_ms};
    mux_console_open(&self.console, filter);
    mux_error error;
    bool ok = set_up(&self, filter, query, &error) ? print_all(&self) : fail(&self, NULL, &error);
    mux_reader_free(self.reader);
    mux_arena_free(&self.arena);
    free(self.tally.counts);
    if (!ok || self.tally.has_errors)
        return MUX_EXIT_TROUBLE;
    return self.tally.is_invalid || (filter->exit_status && !self.truths) ? MUX_EXIT_NO_MATCH
                                                                          : EXIT_SUCCESS;
}
