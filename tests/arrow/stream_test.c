/* The Arrow stream, read as Arrow's specification says. tests/python has Arrow itself read it. */
#include <criterion/criterion.h>
#include <errno.h>
#include <stdio.h>

#include "mux/arrow.h"
#include "runtime/support/buffer.h"

typedef struct job {
    mux_query *query;
    mux_reader *reader;
    struct ArrowArrayStream stream;
    int reports;
} job;

/* With no input, it is a pushed one. */
static void open_job(job *j, const char *input, unsigned threads, size_t piece_size,
                     const mux_arrow_watcher *watcher) {
    mux_error error;
    mux_options *options = mux_options_new(NULL);
    mux_options_add_field(options, "id", "id", NULL);
    mux_options_add_field(options, "tags[]", "tags/*", NULL);
    mux_options_set_format(options, MUX_FORMAT_JSONL);
    mux_options_set_keep_going(options, true);
    mux_options_set_threads(options, threads);
    mux_options_set_piece_size(options, piece_size);
    j->query = mux_compile_xpath("/self::*", options, &error);
    cr_assert(j->query, "%s", error.message);
    j->reader = mux_reader_new(j->query, options, NULL);
    mux_options_free(options);
    cr_assert(input ? mux_reader_add_memory(j->reader, input, strlen(input), "in", NULL)
                    : mux_reader_add_pushed(j->reader, "in", NULL));
    cr_assert(mux_arrow_stream(j->reader, watcher, &j->stream, &error), "%s", error.message);
}

static void close_job(job *j) {
    j->stream.release(&j->stream);
    cr_expect_null(j->stream.release);
    mux_reader_free(j->reader);
    mux_query_free(j->query);
}

static void print_string(const struct ArrowArray *array, int64_t i, mux_buffer *out) {
    const uint8_t *valid = array->buffers[0];
    const int32_t *offsets = array->buffers[1];
    if (valid && !(valid[i / 8] >> i % 8 & 1))
        mux_buffer_puts(out, "null");
    else
        mux_buffer_quote(out, (mux_str){(const char *)array->buffers[2] + offsets[i],
                                        (size_t)(offsets[i + 1] - offsets[i])});
}

static void print_rows(const struct ArrowArray *rows, mux_buffer *out) {
    const int32_t *offsets = rows->children[1]->buffers[1];
    for (int64_t row = 0; row < rows->length; row++) {
        print_string(rows->children[0], row, out);
        for (int32_t i = offsets[row]; i < offsets[row + 1]; i++)
            print_string(rows->children[1]->children[0], i, out);
        mux_buffer_put(out, '\n');
    }
}

/* Returns the number of arrays. */
static int expect_rows(job *j, const char *expected, int status) {
    mux_buffer found = {0};
    struct ArrowArray rows;
    int arrays = 0, last;
    for (; !(last = j->stream.get_next(&j->stream, &rows)) && rows.release; arrays++) {
        print_rows(&rows, &found);
        rows.release(&rows);
    }
    cr_expect_eq(last, status);
    cr_expect(strcmp(mux_buffer_terminate(&found), expected) == 0);
    mux_buffer_free(&found);
    return arrays;
}

static void make_rows(int count, int width, mux_buffer *input, mux_buffer *expected) {
    for (int i = 0; i < count; i++) {
        mux_buffer_printf(input, i % 7 ? "{\"id\":\"%*d\",\"tags\":[" : "{\"tags\":[", width, i);
        mux_buffer_printf(expected, i % 7 ? "\"%*d\"" : "null", width, i);
        for (int tag = 0; tag < i % 3; tag++) {
            mux_buffer_printf(input, &",\"%d\""[!tag], i + tag);
            mux_buffer_printf(expected, "\"%d\"", i + tag);
        }
        mux_buffer_puts(input, "]}\n");
        mux_buffer_put(expected, '\n');
    }
    cr_assert(mux_buffer_terminate(input) && mux_buffer_terminate(expected));
}

Test(arrow, pieces_of_any_size_join_into_arrays_of_a_bounded_size) {
    static const struct {
        int count, width, least_arrays;
        unsigned threads;
        size_t piece_size;
    } cases[] = {
        {0, 1, 0, 1, 0}, {500, 1, 1, 3, 100}, {140000, 1, 3, 2, 0}, {3000, 7000, 3, 2, 64 << 20}};
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++) {
        mux_buffer input = {0}, expected = {0};
        make_rows(cases[i].count, cases[i].width, &input, &expected);
        job j;
        open_job(&j, input.data, cases[i].threads, cases[i].piece_size, NULL);
        int arrays = expect_rows(&j, expected.data, 0);
        cr_expect(arrays >= cases[i].least_arrays && arrays < 50, "case %zu: %d", i, arrays);
        close_job(&j);
        mux_buffer_free(&input);
        mux_buffer_free(&expected);
    }
}

Test(arrow, a_child_outlives_its_parent_and_the_stream) {
    mux_buffer input = {0}, expected = {0}, found = {0};
    make_rows(200000, 1, &input, &expected);
    job j;
    open_job(&j, input.data, 2, 0, NULL);
    struct ArrowSchema schema;
    struct ArrowArray rows;
    cr_assert(!j.stream.get_schema(&j.stream, &schema) && !j.stream.get_next(&j.stream, &rows));
    close_job(&j);

    struct ArrowSchema tags = *schema.children[1];
    struct ArrowArray ids = *rows.children[0];
    schema.children[1]->release = NULL;
    rows.children[0]->release = NULL;
    schema.release(&schema);
    rows.release(&rows);
    mux_buffer_printf(&found, "%s %s %s ", tags.name, tags.format, tags.children[0]->format);
    print_string(&ids, 8, &found);
    cr_expect_str_eq(mux_buffer_terminate(&found), "tags +l u \"8\"");
    tags.release(&tags);
    ids.release(&ids);
    mux_buffer_free(&input);
    mux_buffer_free(&expected);
    mux_buffer_free(&found);
}

static bool count_report(void *context, const char *input, const mux_error *error) {
    ((job *)context)->reports += strcmp(input, "in") == 0 && error->line == 2;
    return true;
}

Test(arrow, an_error_ends_the_stream_unless_the_watcher_passes_over_it) {
    const char *input = "{\"id\":1}\n{\"id\":oops}\n{\"id\":3}\n";
    job j = {0};
    open_job(&j, input, 1, 1, NULL);
    expect_rows(&j, "\"1\"\n", EINVAL);
    cr_expect(strncmp(j.stream.get_last_error(&j.stream), "in:2:7: ", 8) == 0);
    close_job(&j);

    open_job(&j, input, 1, 1, &(mux_arrow_watcher){&j, .report = count_report});
    expect_rows(&j, "\"1\"\n\"3\"\n", 0);
    cr_expect_eq(j.reports, 1);
    close_job(&j);
}

static bool refuse(void *context, const mux_progress *progress) {
    (void)context, (void)progress;
    return false;
}

Test(arrow, a_silent_input_holds_back_neither_rows_nor_a_stop) {
    job j;
    struct ArrowArray rows;
    open_job(&j, NULL, 2, 0, NULL);
    cr_assert(mux_reader_push(j.reader, "{\"id\":1}\n", 9, NULL));
    cr_assert(j.stream.get_next(&j.stream, &rows) == 0 && rows.length == 1);
    rows.release(&rows);
    close_job(&j);

    open_job(&j, NULL, 2, 0, &(mux_arrow_watcher){.tick = refuse});
    expect_rows(&j, "", ECANCELED);
    close_job(&j);
}

Test(arrow, a_decimal_is_scaled_to_128_bits) {
    const char *input = "<l><a>-1.5</a><a/><a>99999999999999999999.999999999999999999</a></l>";
    mux_options *options = mux_options_new(NULL);
    cr_assert(mux_options_add_field(options, "d", ".", NULL) &&
              mux_options_set_field_type(options, "d", MUX_COLUMN_DECIMAL, NULL));
    job j = {mux_compile_xpath("//a", options, NULL)};
    mux_options_free(options);
    j.reader = mux_reader_new(j.query, NULL, NULL);
    struct ArrowArray rows;
    cr_assert(mux_reader_add_memory(j.reader, input, strlen(input), "in", NULL) &&
              mux_arrow_stream(j.reader, NULL, &j.stream, NULL) &&
              !j.stream.get_next(&j.stream, &rows));
    const __int128 *values = rows.children[0]->buffers[1], e19 = 10000000000000000000u;
    cr_expect(rows.length == 3 && rows.children[0]->null_count == 1);
    cr_expect(values[0] == -1500000000000000000 && values[2] == e19 * e19 - 1);
    rows.release(&rows);
    close_job(&j);
}

Test(arrow, a_query_needs_fields) {
    mux_error error;
    mux_query *query = mux_compile_xpath("//a", NULL, NULL);
    cr_expect_not(mux_arrow_schema(query, &(struct ArrowSchema){0}, &error));
    cr_expect_eq(error.code, MUX_ERROR_ARGUMENT);
    mux_query_free(query);
}
