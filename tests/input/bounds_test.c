/* A reader's bounds hold while its threads decompress, and within an archive. */
#include <bzlib.h>
#include <criterion/criterion.h>
#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/support/buffer.h"

TestSuite(bounds, .timeout = 120);

enum {
    STREAM_SIZE = 1 << 20,
    STREAMS = 8000 /* far more than any test waits for */
};

static void add_stream(mux_str plain, size_t copies, mux_buffer *out) {
    char packed[4000];
    unsigned size = sizeof packed;
    cr_assert_eq(
        BZ2_bzBuffToBuffCompress(packed, &size, (char *)plain.data, (unsigned)plain.size, 9, 0, 0),
        BZ_OK);
    while (copies--)
        mux_buffer_append(out, packed, size);
}

/* Gigabytes of bzip2: `start`, and then lines of blanks that each begin with `line`. With a
 * `member`, that is its text in a tar. */
static mux_buffer endless(const char *member, const char *start, const char *line) {
    mux_buffer packed = {0};
    char header[512] = "";
    if (member) {
        unsigned sum = 8 * ' ';
        snprintf(header, 100, "%s", member);
        snprintf(header + 100, 8, "0000644");
        snprintf(header + 124, 12, "77777777777");
        for (size_t i = 0; i < sizeof header; i++)
            sum += (unsigned char)header[i];
        snprintf(header + 148, 8, "%06o", sum);
        add_stream((mux_str){header, sizeof header}, 1, &packed);
    }
    add_stream(mux_str_of(start), 1, &packed);
    char *text;
    cr_assert_eq(asprintf(&text, "%-*s\n", STREAM_SIZE - 1, line), STREAM_SIZE);
    add_stream(mux_str_of(text), STREAMS, &packed);
    free(text);
    return packed;
}

typedef struct trial {
    mux_query *query;
    mux_options *options;
    mux_reader *reader;
    mux_buffer packed;
} trial;

static trial set_up(const char *query, mux_buffer packed) {
    trial self = {mux_compile(query, NULL, NULL), mux_options_new(NULL), .packed = packed};
    mux_options_set_threads(self.options, 3);
    return self;
}

static mux_reader *reader_of(trial *self) {
    self->reader = mux_reader_new(self->query, self->options, NULL);
    cr_assert(
        mux_reader_add_memory(self->reader, self->packed.data, self->packed.size, "in", NULL));
    return self->reader;
}

static void tear_down(trial *self) {
    mux_reader_free(self->reader);
    mux_options_free(self->options);
    mux_query_free(self->query);
    mux_buffer_free(&self->packed);
}

/* A member that is read, one that is passed over, and no archive. */
static const char *const members[] = {"a.json", "a.png", NULL};

Test(bounds, a_deadline_and_a_stop_end_the_decompression) {
    for (size_t i = 0; i < 2 * MUX_COUNT_OF(members); i++) {
        trial self = set_up("id", endless(members[i / 2], "[\n", ""));
        bool stops = i % 2;
        mux_options_set_timeout(self.options, stops ? 0 : 0.05);
        mux_error error = {0};
        cr_assert(mux_reader_start(reader_of(&self), &(mux_handler){0}, NULL));
        if (stops) {
            usleep(50000);
            mux_reader_stop(self.reader);
        }
        cr_assert_eq(mux_reader_wait(self.reader, &error), stops);
        cr_assert_eq(error.code, stops ? MUX_OK : MUX_ERROR_STOPPED, "%s", error.message);
        cr_assert_eq(mux_reader_progress(self.reader)->batches, 0);
        tear_down(&self);
    }
}

/* The top value can match, so it is loaded whole. */
Test(bounds, a_limit_on_memory_ends_it) {
    for (size_t i = 0; i < MUX_COUNT_OF(members); i += 2) {
        trial self = set_up("<child>id", endless(members[i], "[\n", ""));
        mux_options_set_memory_limit(self.options, 8 << 20);
        mux_error error;
        cr_assert(!mux_reader_run(reader_of(&self), &(mux_handler){0}, &error));
        cr_assert_eq(error.code, MUX_ERROR_LIMIT, "%s", error.message);
        tear_down(&self);
    }
}

static size_t count_threads(void) {
    DIR *tasks = opendir("/proc/self/task");
    cr_assert(tasks);
    size_t count = 0;
    for (const struct dirent *task; (task = readdir(tasks));)
        count += task->d_name[0] != '.';
    closedir(tasks);
    return count;
}

Test(bounds, a_member_has_its_name_and_no_more_threads_than_were_set) {
    trial self = set_up("id", endless("d/a.jsonl", "{\"id\":0}\n", "{\"id\":1}"));
    size_t before = count_threads();
    mux_reader *reader = reader_of(&self);
    for (int i = 0; i < 20; i++) {
        mux_batch *batch;
        cr_assert(mux_reader_next(reader, &batch, NULL) && batch);
        cr_assert_str_eq(mux_batch_input(batch), "in/d/a.jsonl");
        cr_assert_str_eq(mux_reader_progress(reader)->input, "in/d/a.jsonl");
    }
    const mux_progress *progress = mux_reader_progress(reader);
    cr_assert(progress->input_number == 0 && progress->input_offset < self.packed.size);
    cr_assert_eq(count_threads(), before + 3);
    tear_down(&self);
}
