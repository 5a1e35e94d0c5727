/* The reader, through the public functions alone. */
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/support/buffer.h"
#include "runtime/support/columns.h"
#include "tests/api/helpers.h"

enum {
    RECORDS = 3000
};

typedef struct job {
    mux_options *options;
    mux_query *query;
    mux_reader *reader;
    mux_buffer input, expected, found;
    size_t matches, reports;
} job;

/* Every third record has a `b`. */
static job numbered_records(unsigned threads) {
    job j = {mux_options_new(NULL)};
    mux_buffer_puts(&j.input, "<list>\n");
    for (int i = 0; i < RECORDS; i++) {
        mux_buffer_printf(&j.input, i % 3 ? "<r/>\n" : "<r><b>%d</b></r>\n", i);
        if (i % 3 == 0)
            mux_buffer_printf(&j.expected, "%d %d /list[1]/r[%d]/b[1] %d\n", i, i + 2, i + 1,
                              i + i / 3 + 2);
    }
    mux_buffer_puts(&j.input, "</list>");
    cr_assert(mux_options_set_records(j.options, "r", NULL));
    mux_options_set_threads(j.options, threads);
    mux_options_set_piece_size(j.options, 500);
    return j;
}

static void open_reader(job *j, const char *xpath) {
    mux_error error;
    j->query = mux_compile_xpath(xpath, j->options, &error);
    j->reader = j->query ? mux_reader_new(j->query, j->options, &error) : NULL;
    cr_assert(j->reader, "%s", error.message);
}

static void add_input(job *j) {
    cr_assert(mux_reader_add_memory(j->reader, j->input.data, j->input.size, "input", NULL));
}

static void free_job(job *j) {
    mux_reader_free(j->reader);
    mux_query_free(j->query);
    mux_options_free(j->options);
    mux_buffer_free(&j->input);
    mux_buffer_free(&j->expected);
    mux_buffer_free(&j->found);
}

static void expect_all(job *j) {
    cr_expect_str_eq(mux_buffer_terminate(&j->found), mux_buffer_terminate(&j->expected));
    free_job(j);
}

static void describe(mux_batch *batch, mux_buffer *out) {
    for (size_t i = 0, size; i < mux_batch_count(batch); i++) {
        uint64_t line;
        int64_t index;
        const char *text = mux_batch_text(batch, i, &size, NULL);
        if (!text || !mux_batch_line(batch, i, &line, NULL) ||
            !mux_batch_index(batch, i, &index, NULL))
            return;
        mux_buffer_printf(out, "%.*s %d ", (int)size, text, (int)line);
        text = mux_batch_path(batch, i, &size, NULL);
        mux_buffer_printf(out, "%.*s %d\n", (int)size, text, (int)index);
    }
}

static void pull_all(job *j) {
    mux_batch *batch;
    mux_error error;
    bool ok;
    while ((ok = mux_reader_next(j->reader, &batch, &error)) && batch)
        describe(batch, &j->found);
    cr_assert(ok, "%s", error.message);
}

static bool prepare(void *context, mux_batch *batch, mux_error *error) {
    mux_buffer text = {0};
    describe(batch, &text);
    mux_batch_write(batch, text.data, text.size);
    mux_buffer_free(&text);
    return context || !error;
}

static mux_next commit(void *context, const char *bytes, size_t size, size_t matches) {
    job *j = context;
    mux_buffer_append(&j->found, bytes, size);
    j->matches += matches;
    return MUX_NEXT_GO_ON;
}

Test(reader, hands_over_batches_in_order) {
    for (unsigned threads = 1; threads <= 4; threads++) {
        job pulled = numbered_records(threads), run = numbered_records(threads);
        open_reader(&pulled, "//r/b");
        add_input(&pulled);
        pull_all(&pulled);
        cr_expect_gt(mux_reader_progress(pulled.reader)->batches, 10);
        cr_expect_eq(mux_reader_progress(pulled.reader)->bytes, pulled.input.size);
        expect_all(&pulled);

        open_reader(&run, "//r/b");
        add_input(&run);
        cr_assert(mux_reader_run(run.reader, &(mux_handler){&run, prepare, commit}, NULL));
        cr_expect_eq(run.matches, RECORDS / 3);
        expect_all(&run);
    }
}

Test(reader, takes_pushed_bytes_in_parts_of_any_size) {
    for (size_t part = 1; part < 100000; part *= 37) {
        job j = numbered_records(2);
        open_reader(&j, "//r/b");
        cr_assert(mux_reader_add_pushed(j.reader, "pushed", NULL));
        cr_assert(mux_reader_start(j.reader, &(mux_handler){&j, prepare, commit}, NULL));
        bool ok = true;
        for (size_t at = 0; at < j.input.size; at += part)
            ok &= mux_reader_push(j.reader, j.input.data + at,
                                  j.input.size - at < part ? j.input.size - at : part, NULL);
        mux_reader_end_push(j.reader);
        cr_assert(ok && mux_reader_wait(j.reader, NULL));
        expect_all(&j);
    }
}

Test(reader, refuses_pushes_after_a_fault) {
    job j = numbered_records(1);
    mux_error error;
    open_reader(&j, "//r");
    cr_assert(mux_reader_add_pushed(j.reader, NULL, NULL) &&
              mux_reader_start(j.reader, &(mux_handler){0}, NULL));
    cr_assert(mux_reader_push(j.reader, "<list></tsil>", 13, NULL));
    while (mux_reader_push(j.reader, j.input.data, j.input.size, &error))
        ;
    cr_expect_eq(error.code, MUX_ERROR_STOPPED);
    cr_expect(!mux_reader_wait(j.reader, &error) && error.code == MUX_ERROR_DOCUMENT);
    free_job(&j);
}

Test(reader, splits_add_up_to_the_whole) {
    job whole = numbered_records(2);
    open_reader(&whole, "//r/b");
    add_input(&whole);
    char *plan = mux_reader_plan(whole.reader, 3, NULL), *rest = plan;
    cr_assert(plan);
    for (uint64_t split = 1; split <= 3; split++) {
        job part = numbered_records(2);
        cr_assert(mux_options_set_split(part.options, split, 3, strsep(&rest, "\n"), NULL));
        open_reader(&part, "//r/b");
        add_input(&part);
        pull_all(&part);
        cr_expect_gt(part.found.size, 0);
        mux_buffer_append(&whole.found, part.found.data, part.found.size);
        free_job(&part);
    }
    mux_free(plan);
    expect_all(&whole);
}

static bool counts_down(void *context) {
    int *left = context;
    return --*left < 0;
}

/* Each input takes many steps to skim, so a plan must ask more often than once for each split. */
Test(reader, a_plan_can_be_cancelled_on_its_way) {
    static const struct {
        const char *start, *item, *end, *records;
        uint64_t splits;
    } inputs[] = {{"<list>", "<r><b>1</b></r>", "</list>", "r", 2},
                  {"<list>", "<r><b>1</b></r>", "</list>", "absent", 1},
                  {"{\"r\":[", "{\"b\":1},", "1]}", "/r", 2}};
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++) {
        job j = {mux_options_new(NULL)};
        mux_buffer_puts(&j.input, inputs[i].start);
        while (j.input.size < 32 << 20 && !j.input.failed)
            mux_buffer_puts(&j.input, inputs[i].item);
        mux_buffer_puts(&j.input, inputs[i].end);
        cr_assert(mux_options_set_records(j.options, inputs[i].records, NULL));
        int checks_left = 5;
        mux_options_set_cancel(j.options, counts_down, &checks_left);
        open_reader(&j, "//b");
        add_input(&j);
        mux_error error = {0};
        cr_expect_null(mux_reader_plan(j.reader, inputs[i].splits, &error), "input %zu", i);
        cr_expect_eq(error.code, MUX_ERROR_STOPPED);
        free_job(&j);
    }
}

Test(reader, a_plan_ends_at_a_timeout_or_a_stop) {
    for (int stops = 0; stops < 2; stops++) {
        job j = numbered_records(1);
        mux_options_set_timeout(j.options, stops ? 0 : 1e-9);
        open_reader(&j, "//r/b");
        add_input(&j);
        if (stops)
            mux_reader_stop(j.reader);
        mux_error error = {0};
        cr_expect_null(mux_reader_plan(j.reader, 3, &error));
        cr_expect_eq(error.code, MUX_ERROR_STOPPED);
        free_job(&j);
    }
}

Test(reader, goes_on_after_a_bad_line_and_a_missing_file) {
    job j = {mux_options_new(NULL)};
    mux_options_set_keep_going(j.options, true);
    mux_buffer_puts(&j.input, "{\"a\":1}\n{\"a\":\n{\"a\":3}\n");
    open_reader(&j, "/a");
    cr_assert(mux_reader_add_file(j.reader, "/no/such/file", NULL));
    add_input(&j);
    mux_batch *batch;
    mux_error error;
    for (bool ok; !(ok = mux_reader_next(j.reader, &batch, &error)) || batch;)
        if (ok)
            describe(batch, &j.found);
        else
            mux_buffer_printf(&j.expected, "%s:%d ", mux_reader_progress(j.reader)->input,
                              (int)error.line);
    cr_expect_str_eq(mux_buffer_terminate(&j.found), "1 1 /a 1\n3 3 /a 1\n");
    cr_expect_str_eq(mux_buffer_terminate(&j.expected), "/no/such/file:0 input:2 ");
    free_job(&j);
}

static void *stop_soon(void *reader) {
    usleep(20000);
    mux_reader_stop(reader);
    return NULL;
}

Test(reader, ends_while_it_waits_for_a_pipe) {
    for (int way = 0; way < 3; way++) {
        job j = numbered_records(1 + way % 2);
        int ends[2];
        cr_assert(pipe(ends) == 0 && write(ends[1], "<list><r><b>0</b></r><r>", 24) == 24);
        mux_options_set_timeout(j.options, way == 2 ? 0.3 : 0);
        open_reader(&j, "//r/b");
        cr_assert(mux_reader_add_descriptor(j.reader, ends[0], NULL, NULL));
        mux_batch *batch;
        mux_error error;
        pthread_t thread;
        bool ok = mux_reader_next(j.reader, &batch, &error);
        cr_assert(way == 2 || (ok && mux_batch_count(batch) == 1));
        if (way == 1) {
            pthread_create(&thread, NULL, stop_soon, j.reader);
            cr_expect(mux_reader_next(j.reader, &batch, NULL) && !batch);
            pthread_join(thread, NULL);
        } else if (way == 2) {
            cr_expect(!(ok && mux_reader_next(j.reader, &batch, &error)) &&
                      error.code == MUX_ERROR_STOPPED);
        }
        free_job(&j);
        cr_expect(close(ends[0]) == 0 && close(ends[1]) == 0);
    }
}

Test(reader, gives_fields_as_columns) {
    job j = {mux_options_new(NULL)};
    mux_buffer_puts(&j.input, "<l><r k='x'><v>1</v><v/></r><r/></l>");
    cr_assert(mux_options_add_field(j.options, "k", "@k", NULL) &&
              mux_options_add_field(j.options, "all[]", "v", NULL));
    open_reader(&j, "//r");
    add_input(&j);
    cr_expect_str_eq(mux_query_columns(j.query)->children[1]->name, "all");
    mux_batch *batch;
    cr_assert(mux_reader_next(j.reader, &batch, NULL));
    const mux_column *rows = mux_batch_next_rows(batch, NULL), *k = rows->children[0],
                     *all = rows->children[1];
    cr_assert(rows->type == MUX_COLUMN_OBJECT && rows->count == 2 && k->null_count == 1);
    cr_expect(mux_str_is(mux_column_string(k, 0), "x") && !mux_column_is_valid(k, 1));
    cr_expect(all->type == MUX_COLUMN_LIST && all->offsets[1] == 2 && all->offsets[2] == 2);
    cr_expect(mux_str_is(mux_column_string(all->children[0], 0), "1"));
    cr_expect(mux_column_is_valid(all->children[0], 1) &&
              !mux_column_string(all->children[0], 1).size);
    cr_expect_eq(mux_batch_next_rows(batch, NULL)->count, 0);
    free_job(&j);
}

Test(reader, lends_its_document_to_the_node_functions) {
    job j = numbered_records(1);
    open_reader(&j, "//r[b = 2997]/b/text()");
    add_input(&j);
    mux_batch *batch;
    mux_error error;
    cr_assert(mux_reader_next(j.reader, &batch, NULL));
    const mux_doc *doc = mux_batch_doc(batch);
    mux_node record = mux_node_parent(doc, mux_node_parent(doc, mux_batch_nodes(batch)[0]));
    expect_string(mux_node_source(doc, record, NULL, NULL), "<r><b>2997</b></r>");
    expect_string(mux_node_path(doc, record, NULL, NULL), "/list[1]/r[2998]");
    cr_expect(!mux_node_text(doc, mux_node_parent(doc, record), NULL, NULL));
    cr_expect_eq(mux_node_line(doc, record), 2999);
    cr_expect_eq(mux_node_index(doc, record), 3997);
    cr_expect_str_eq(mux_batch_input(batch), "input");
    cr_expect(!mux_eval(j.query, doc, &error) && error.code == MUX_ERROR_ARGUMENT);
    cr_expect(!mux_batch_text(batch, 1, NULL, &error) && error.code == MUX_ERROR_ARGUMENT);
    free_job(&j);
}

static void note_warning(void *out, const mux_error *warning) {
    mux_buffer_printf(out, "%s\n", warning->message);
}

Test(reader, warns_without_naming_flags) {
    job j = numbered_records(1);
    mux_options_set_warning_handler(j.options, note_warning, &j.found);
    cr_assert(mux_options_set_records(j.options, "q", NULL) &&
              mux_options_set_parameter(j.options, "spare", "1", NULL) &&
              mux_options_set_parameter(j.options, "since", "2015-11-01", NULL));
    open_reader(&j, "//q[1][concat(@a, 'x') > $since]");
    add_input(&j);
    pull_all(&j);
    const char *heard = mux_buffer_terminate(&j.found);
    const char *parts[] = {"outside a record", "no $spare", "'2015-11-01'", "no element named q"};
    for (size_t i = 0; i < MUX_COUNT_OF(parts); i++)
        cr_expect(strstr(heard, parts[i]), "%s lacks %s", heard, parts[i]);
    cr_expect(!strstr(heard, "--"), "%s", heard);
    free_job(&j);
}

Test(reader, the_reason_follows_the_last_input_until_a_document_is_cut) {
    char large[8192] = "<r>";
    for (size_t at = 3; at < 8000; at += 4)
        memcpy(large + at, at + 4 < 8000 ? "<a/>" : "</r>", sizeof "<a/>");
    const char *inputs[] = {"<!doctype html><a>", "<a/>", large, "<a/>"};
    const char *reasons[] = {"HTML does not", "each document is small", "no answer", "no answer"};
    mux_query *query = mux_compile_xpath("//a", NULL, NULL);
    mux_options *options = mux_options_new(NULL);
    mux_options_set_piece_size(options, 256);
    for (size_t last = 0; last < 4; last++) {
        mux_reader *reader = mux_reader_new(query, options, NULL);
        for (size_t i = 0; i <= last; i++)
            cr_assert(mux_reader_add_memory(reader, inputs[i], strlen(inputs[i]), "in", NULL));
        cr_assert(mux_reader_run(reader, &(mux_handler){0}, NULL));
        const mux_progress *progress = mux_reader_progress(reader);
        cr_expect(strstr(progress->reason, reasons[last]), "%zu: %s", last, progress->reason);
        cr_expect_str_eq(progress->loader, last ? "mixed" : "html");
        mux_reader_free(reader);
    }
    mux_options_free(options);
    mux_query_free(query);
}
