/* Order, stops and failures in the pipeline of threads. */
#include <criterion/criterion.h>
#include <unistd.h>
#include <zstd.h>

#include "tests/support/random.h"
#include "tests/support/reading.h"

TestSuite(pipeline, .timeout = 120);

enum {
    FILES = 24
};

/* An XML document, a JSON document, JSON Lines, or something broken; maybe compressed. */
static memory_file random_file(rng *random, size_t input, bool keep_going, bool *stopped,
                               mux_buffer *expected) {
    mux_buffer text = {0};
    uint32_t kind = rng_below(random, 31), lines = kind % 3 == 2 ? 2 + rng_below(random, 60) : 1;
    for (uint32_t line = 1; line <= lines; line++) {
        size_t start = text.size;
        mux_buffer_printf(&text, kind % 3 ? "[%u]\n" : "<a>%u</a>\n", rng_below(random, 1000));
        if (kind < 30 && !*stopped)
            mux_buffer_printf(expected, "%zu:%u %.*s", input, line, (int)(text.size - start),
                              text.data + start);
    }
    text.size -= kind == 30 ? 3 : 0;
    *stopped |= kind == 30 && !keep_going;
    char packed[1000];
    mux_str bytes = mux_buffer_str(&text);
    if (rng_chance(random, 50))
        bytes = (mux_str){packed, ZSTD_compress(packed, sizeof packed, text.data, text.size, 1)};
    memory_file file = memory_file_of(bytes);
    mux_buffer_free(&text);
    return file;
}

Test(pipeline, any_threads_give_the_inputs_in_order) {
    rng random = {5};
    for (unsigned round = 0; round < 60; round++) {
        reading run = {.options = {.wants_places = true,
                                   .keep_going = rng_chance(&random, 50),
                                   .threads = 1 + round % 6,
                                   .piece_size = 20},
                       .awaits_turns = rng_chance(&random, 30),
                       .pretends_to_hold = rng_below(&random, 2) << 21};
        memory_file files[FILES];
        const char *paths[FILES];
        mux_buffer expected = {0};
        bool stopped = false;
        for (size_t i = 0; i < FILES; i++) {
            files[i] = random_file(&random, i, run.options.keep_going, &stopped, &expected);
            paths[i] = files[i].path;
        }
        bool clean = read_paths(&run, paths, FILES);
        cr_assert_str_eq(run.trees.data, mux_buffer_terminate(&expected));
        cr_assert_eq(clean, run.reports.size == 0);
        cr_assert(run.options.keep_going || clean == !stopped);
        for (size_t i = 0; i < FILES; i++)
            close(files[i].descriptor);
        mux_buffer_free(&expected);
        reading_free(&run);
    }
}

Test(pipeline, a_stop_does_not_wait_for_a_silent_pipe) {
    for (unsigned round = 0; round < 24; round++) {
        int ends[2];
        cr_assert(pipe(ends) == 0 && write(ends[1], "[1]\n[2", 6) == 6);
        memory_file silent = path_of_descriptor(ends[0]), file = memory_file_of(mux_str_of("[3]"));
        reading run = {.options = {.wants_places = true, .threads = 1 + round % 4},
                       .stop_after = 1,
                       .then = round < 12 ? MUX_NEXT_STOP : MUX_NEXT_INPUT};
        cr_assert(read_paths(&run, (const char *[]){silent.path, file.path}, 2));
        cr_assert_str_eq(run.trees.data, round < 12 ? "0:1 [1]\n" : "0:1 [1]\n1:1 [3]\n");
        close(ends[0]);
        close(ends[1]);
        close(file.descriptor);
        reading_free(&run);
    }
}

Test(pipeline, a_failure_does_not_wait_for_a_later_pipe) {
    int ends[2];
    cr_assert(pipe(ends) == 0);
    memory_file silent = path_of_descriptor(ends[0]);
    reading run = {.options = {.threads = 4}};
    cr_assert(!read_paths(&run, (const char *[]){"/no/such/file", silent.path}, 2));
    cr_assert_str_eq(run.reports.data, "0:0:0 ! cannot open: No such file or directory\n");
    reading_free(&run);
}

Test(pipeline, one_small_input_needs_no_second_worker) {
    reading run = {.options = {.threads = 8}};
    cr_assert(read_as_file(&run, mux_str_of("[1]\n[2]\n[3]\n")));
    cr_assert(run.batches == 1 && run.workers == 1 && run.bytes == 12);
    reading_free(&run);
}

Test(pipeline, a_fault_far_into_a_mapped_file_has_its_line) {
    mux_buffer text = {0};
    for (unsigned line = 0; line < 10000; line++)
        mux_buffer_printf(&text, "[%*u]\r\n", 1000, line);
    mux_buffer_puts(&text, "[\"é\", x]\n[1]\n");
    reading run = {.options = {.threads = 2}};
    cr_assert(!read_as_file(&run, mux_buffer_str(&text)));
    cr_assert_str_eq(run.reports.data, "0:10001:7 ! expected a value, found 'x'\n");
    reading_free(&run);
    mux_buffer_free(&text);
}

static bool resumes(const char *token, const char *text, uint64_t split, const char *records) {
    reading run = {.options = {.records = records, .split = split, .splits = 2, .resume = token}};
    bool clean = read_as_file(&run, mux_str_of(text));
    cr_assert(clean || (strstr(run.reports.data, "plan again") && !run.trees.size));
    reading_free(&run);
    return clean;
}

Test(pipeline, a_token_fits_only_what_it_was_made_for) {
    const char *text = "{\"a\":[10,20,30,40,50,60,70]}";
    memory_file file = memory_file_of(mux_str_of(text));
    mux_buffer plan = {0};
    cr_assert(mux_plan_splits(&(mux_origin){.path = file.path},
                              &(mux_read_options){.records = "/a", .splits = 2}, NULL, &plan,
                              &(bool){0}, NULL));
    plan.data[plan.size - 1] = '\0';
    char *token = strchr(plan.data, '\n') + 1;
    cr_assert(resumes(token, text, 2, "/a"));
    cr_assert(!resumes(token, text, 1, "/a"));
    cr_assert(!resumes(token, text, 2, "/b"));
    cr_assert(!resumes(token, "{\"a\":[1,200,30,40,50,60,70]}", 2, "/a"));
    cr_assert(!resumes(token, "{\"a\":[]}", 2, "/a"));
    for (size_t at = strlen(token); at--;) {
        token[at] ^= 1;
        cr_assert(!resumes(token, text, 2, "/a"), "%s", token);
        token[at] ^= 1;
    }
    for (size_t at = strlen(token); at--;) {
        token[at] = '\0';
        cr_assert(!resumes(token, text, 2, "/a"), "%s", token);
    }
    mux_buffer_free(&plan);
}
