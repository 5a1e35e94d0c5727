/* Runs a filter. The library's reader calls `prepare` on many threads at once, to turn batches into
 * text, and then `commit` for one batch at a time, in input order, to print it. */
#include <inttypes.h>
#include <stdio.h>

#include "runtime/filter/console.h"
#include "runtime/filter/printer.h"
#include "runtime/filter/tally.h"
#include "runtime/support/clock.h"
#include "runtime/support/decimal.h"

typedef struct run {
    const mux_filter *filter;
    const mux_query *query;
    mux_reader *reader;
    mux_arena arena;
    mux_printing printing;

    /* Only the thread whose batch is next in input order may touch the rest. */
    mux_console console;
    uint64_t matches;
    mux_tally tally; /* it has counts only if the output or the status needs it */

    /* A hit is a match that counts for -l, -q and --exit-status: any but the value `false` and a
     * finding that is only a warning. */
    bool checks_hits; /* otherwise every match is one */
    uint64_t hits, hits_in_batch;
} run;

static uint64_t within_limit(const run *self, uint64_t matches) {
    uint64_t room = self->filter->limit - self->matches;
    return matches < room ? matches : room;
}

static size_t count_hits(const mux_batch *batch) {
    size_t hits = 0;
    mux_item item;
    for (size_t match = 0; mux_batch_item(batch, match, &item); match++) {
        const mux_rule *rule = mux_batch_rule(batch, match);
        hits += rule ? !rule->is_warning : item.type != MUX_ITEM_BOOLEAN || item.number != 0;
    }
    return hits;
}

/* Under a limit, a batch must wait to learn how many matches the earlier ones have left it. */
static bool prepare(void *context, mux_batch *batch, mux_error *error) {
    run *self = context;
    size_t count = mux_batch_count(batch);
    if (self->filter->limit != MUX_NO_LIMIT)
        count = mux_batch_await_turn(batch) ? within_limit(self, count) : 0;
    if (self->checks_hits && mux_batch_await_turn(batch))
        self->hits_in_batch = count_hits(batch);
    if (self->tally.counts && mux_batch_await_turn(batch))
        mux_tally_add(&self->tally, batch, count);
    return !mux_output_is_per_match(self->filter->output) ||
           mux_print_batch(&self->printing, batch, count, error);
}

static bool write_file_name(run *self) {
    mux_buffer name = {0};
    mux_buffer_puts(&name, self->console.progress->input);
    if (self->console.has_colour)
        mux_paint(&name, 0, MUX_STYLE_FILE);
    mux_buffer_put(&name, self->filter->terminator);
    return mux_console_write_buffer(&self->console, &name);
}

static mux_next commit(void *context, const char *bytes, size_t size, size_t matches) {
    run *self = context;
    mux_output output = self->filter->output;
    size_t hits = self->checks_hits && matches ? self->hits_in_batch : matches;
    self->hits += hits;
    if (output == MUX_OUTPUT_FILES || output == MUX_OUTPUT_NOTHING)
        matches = hits;
    bool names_file = output == MUX_OUTPUT_FILES && matches;
    if (names_file && !write_file_name(self))
        self->console.failed = true;
    self->matches += within_limit(self, names_file ? 1 : matches);
    mux_console_write(&self->console, (mux_str){bytes, size});
    mux_console_progress(&self->console);
    if (self->console.failed || self->matches == self->filter->limit)
        return MUX_NEXT_STOP;
    return names_file ? MUX_NEXT_INPUT : MUX_NEXT_GO_ON;
}

static void report(void *context, const mux_error *error) {
    mux_console_report(&((run *)context)->console, error);
}

static bool write_count(run *self) {
    mux_buffer count = {0};
    if (self->tally.counts && !mux_is_schematron(self->query)) {
        mux_tally_write(&self->tally, self->query, &count);
    } else {
        mux_buffer_decimal(&count, self->matches);
        mux_buffer_put(&count, '\n');
    }
    return mux_console_write_buffer(&self->console, &count);
}

/* Only the first split has it, so that the splits' outputs join into one table. */
static bool write_header(run *self) {
    mux_buffer header = {0};
    if (mux_output_is_table(self->filter->output) && self->filter->split <= 1)
        mux_print_table_header(&self->printing, mux_query_columns(self->query), &header);
    return mux_console_write_buffer(&self->console, &header);
}

static bool print_plan(run *self) {
    mux_error error;
    char *tokens = mux_reader_plan(self->reader, self->filter->planned_splits, &error);
    bool ok = tokens ? mux_console_write(&self->console, mux_str_of(tokens))
                     : mux_console_fail(&self->console, self->filter->paths.items[0], &error);
    mux_free(tokens);
    return ok;
}

static bool print_matches(run *self) {
    const mux_filter *filter = self->filter;
    bool prints_each = mux_output_is_per_match(filter->output);
    const char *appended = prints_each ? mux_input_that_is_output(filter) : NULL;
    if (appended)
        return mux_console_fail(&self->console, appended,
                                &(mux_error){.message = "this input is also the output"});
    if (!write_header(self))
        return false;
    bool reads_batches = prints_each || self->checks_hits || self->tally.counts;
    const mux_handler handler = {self, reads_batches ? prepare : NULL, commit, report};
    mux_error error;
    bool ok = filter->limit == 0 || mux_reader_run(self->reader, &handler, &error);
    if (self->printing.has_formula)
        mux_console_warn(&self->console,
                         &(mux_error){.message = "a spreadsheet would take some cell for a "
                                                 "formula; to open it in one, use --excel"});
    if (!ok && !self->console.has_reported)
        return mux_console_fail(&self->console, NULL, &error);
    if (filter->output != MUX_OUTPUT_COUNT || (!ok && !filter->keep_going && !filter->recovers))
        return ok;
    return write_count(self) && ok;
}

static bool set_up(run *self, mux_filter *filter, const mux_query *query, mux_error *error) {
    self->reader = mux_filter_open(filter, query, error);
    if (!self->reader)
        return false;
    self->console.progress = mux_reader_progress(self->reader);
    self->printing.has_colour = self->console.has_colour;
    self->checks_hits = (mux_query_shape(query) != MUX_SHAPE_NODES || mux_is_schematron(query)) &&
                        (filter->exit_status || filter->output == MUX_OUTPUT_FILES);
    bool needs_tally = mux_is_schematron(query) ||
                       (mux_query_rule(query, 0) && filter->output == MUX_OUTPUT_COUNT);
    return (mux_json_shape_of(mux_query_columns(query), &self->arena, &self->printing.row_shape) &&
            (!needs_tally || mux_tally_start(&self->tally, query))) ||
           mux_fail_memory(error);
}

static void print_stats(const run *self, double compile_ms, double cpu_ms) {
    const mux_progress *progress = self->console.progress;
    double wall_ms = mux_clock_ms(CLOCK_MONOTONIC) - self->console.started_ms;
    double load_ms = cpu_ms - progress->evaluate_ms - progress->output_ms;
    fprintf(
        stderr,
        "{\"compile_ms\":%.3f,\"load_ms\":%.3f,\"eval_ms\":%.3f,\"output_ms\":%.3f,"
        "\"total_ms\":%.3f,\"bytes\":%" PRIu64 ",\"nodes\":%" PRIu64 ",\"matches\":%" PRIu64
        ",\"batches\":%" PRIu64 ",\"tree_bytes\":%" PRIu64
        ",\"loader\":\"%s\",\"isa\":\"%s\",\"threads\":%u,\"reading\":\"%s\",\"reason\":\"%s\"}\n",
        compile_ms, load_ms > 0 ? load_ms : 0, progress->evaluate_ms, progress->output_ms,
        compile_ms + wall_ms, progress->bytes, progress->nodes, self->matches, progress->batches,
        progress->tree_bytes, progress->loader, progress->isa, progress->threads,
        progress->has_cut ? "parts" : "documents", progress->reason);
}

static bool print_all(run *self, double compile_ms) {
    double cpu_ms = mux_clock_ms(CLOCK_PROCESS_CPUTIME_ID);
    bool ok = self->filter->output == MUX_OUTPUT_PLAN ? print_plan(self) : print_matches(self);
    ok &= mux_console_close(&self->console);
    if (self->filter->stats)
        print_stats(self, compile_ms, mux_clock_ms(CLOCK_PROCESS_CPUTIME_ID) - cpu_ms);
    return ok;
}

int mux_filter_run(mux_filter *filter, const mux_query *query, double compile_ms) {
    run self = {.filter = filter, .query = query, .printing.filter = filter};
    mux_console_open(&self.console, filter);
    mux_error error;
    bool ok = set_up(&self, filter, query, &error) ? print_all(&self, compile_ms)
                                                   : mux_console_fail(&self.console, NULL, &error);
    mux_reader_free(self.reader);
    mux_arena_free(&self.arena);
    free(self.tally.counts);
    if (!ok || self.tally.has_errors)
        return MUX_EXIT_TROUBLE;
    return self.tally.is_invalid || (filter->exit_status && !self.hits) ? MUX_EXIT_NO_MATCH
                                                                        : EXIT_SUCCESS;
}
