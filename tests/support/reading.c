#include "tests/support/reading.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "runtime/stream/locator.h"
#include "runtime/tree/syntax.h"

enum {
    MOST_THREADS = 8
};

typedef struct consumer_state {
    reading *run;
    size_t input, trees_of_input;
    struct {
        mux_buffer text;
        size_t trees;
    } slots[MOST_THREADS][MUX_WORKER_SLOTS];
} consumer_state;

/* The node and those above it, outermost first. */
static void describe_ancestors(const mux_tree *tree, uint32_t node, mux_buffer *out) {
    if (node == MUX_NONE || mux_tree_label(tree, node)->kind != MUX_ELEMENT)
        return;
    describe_ancestors(tree, mux_tree_parent(tree, node), out);
    const mux_label *label = mux_tree_label(tree, node);
    mux_buffer_printf(out, "/%.*s", MUX_STR_ARG(label->unnamed ? mux_str_of("*") : label->name));
    const mux_name_test any = {.kinds = MUX_ATTRIBUTE};
    mux_buffer scratch = {0};
    mux_attribute attribute;
    for (size_t cursor = 0;
         tree->syntax->next_attribute(tree, node, &any, &cursor, &scratch, &attribute);)
        mux_buffer_printf(out, "@%.*s", MUX_STR_ARG(attribute.value));
    mux_buffer_free(&scratch);
}

/* A record counts as a tree. */
static size_t tree_count(const mux_tree_batch *batch) {
    return batch->map ? batch->map->records.count : batch->tree->root_count;
}

static void describe(const mux_tree_batch *batch, bool has_places, mux_buffer *out) {
    const mux_tree *tree = batch->tree;
    mux_line_cursor lines = {0};
    mux_write_cursor writer = {0};
    mux_locator locator = {0};
    mux_locator_start(&locator, batch);
    for (size_t i = 0; i < tree_count(batch); i++) {
        uint32_t node = batch->map ? batch->map->records.items[i].first : tree->levels.order[i];
        mux_buffer_printf(out, "%zu:", batch->input);
        if (has_places || !batch->map)
            mux_buffer_printf(out, "%" PRIu64, tree->syntax->line(tree, node, &lines));
        int64_t index;
        mux_str path;
        if (has_places && batch->map && mux_locate_index(&locator, node, &index) &&
            mux_locate_path(&locator, node, &path)) {
            mux_buffer_printf(out, " %" PRId64 " %.*s ", index, MUX_STR_ARG(path));
            describe_ancestors(tree, mux_tree_parent(tree, node), out);
        }
        mux_buffer_put(out, ' ');
        tree->syntax->write(tree, node, &writer, out);
        mux_buffer_put(out, '\n');
    }
    mux_locator_free(&locator);
    mux_buffer_free(&writer.memory);
}

static bool process(void *context, unsigned worker, unsigned slot, const mux_tree_batch *batch,
                    mux_error *error) {
    consumer_state *state = context;
    (void)error;
    state->slots[worker][slot].text.size = 0;
    state->slots[worker][slot].trees = tree_count(batch);
    describe(batch, state->run->options.wants_places, &state->slots[worker][slot].text);
    return !state->run->awaits_turns || mux_await_turn(batch);
}

static size_t held(void *context, unsigned worker, unsigned slot) {
    const consumer_state *state = context;
    return state->slots[worker][slot].text.size + state->run->pretends_to_hold;
}

static mux_next commit(void *context, unsigned worker, unsigned slot, const mux_tree_batch *batch) {
    consumer_state *state = context;
    reading *run = state->run;
    mux_buffer *text = &state->slots[worker][slot].text;
    mux_buffer_append(&run->trees, text->data, text->size);
    run->batches++;
    run->bytes += batch->bytes;
    run->workers = worker < run->workers ? run->workers : worker + 1;
    if (state->input != batch->input)
        state->trees_of_input = 0;
    state->input = batch->input;
    state->trees_of_input += state->slots[worker][slot].trees;
    return run->stop_after && state->trees_of_input >= run->stop_after ? run->then : MUX_NEXT_GO_ON;
}

static void report(void *context, size_t input, const mux_error *error) {
    mux_buffer_printf(&((consumer_state *)context)->run->reports,
                      "%zu:%" PRIu64 ":%" PRIu64 " ! %s\n", input, error->line, error->column,
                      error->message);
}

bool read_paths(reading *run, const char *const *paths, size_t count) {
    cr_assert(run->options.threads <= MOST_THREADS);
    consumer_state state = {.run = run};
    mux_consumer consumer = {&state, process, commit, report, held};
    run->options.load.view |= MUX_VIEW_BASE;
    mux_origin *origins = calloc(count + 1, sizeof *origins);
    for (size_t i = 0; i < count; i++)
        origins[i].path = strcmp(paths[i], "-") == 0 ? NULL : paths[i];
    bool clean = mux_read_inputs(origins, count, &run->options, &consumer);
    free(origins);
    for (size_t worker = 0; worker < MOST_THREADS; worker++)
        for (size_t slot = 0; slot < MUX_WORKER_SLOTS; slot++)
            mux_buffer_free(&state.slots[worker][slot].text);
    cr_assert(mux_buffer_terminate(&run->trees) && mux_buffer_terminate(&run->reports));
    return clean;
}

memory_file path_of_descriptor(int descriptor) {
    memory_file file = {descriptor, ""};
    snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", descriptor);
    return file;
}

memory_file memory_file_of(mux_str bytes) {
    int descriptor = memfd_create("input", MFD_CLOEXEC);
    cr_assert(descriptor >= 0 && write(descriptor, bytes.data, bytes.size) == (ssize_t)bytes.size);
    return path_of_descriptor(descriptor);
}

bool read_as_file(reading *run, mux_str bytes) {
    memory_file file = memory_file_of(bytes);
    bool clean = read_paths(run, (const char *[]){file.path}, 1);
    close(file.descriptor);
    return clean;
}

typedef struct feeder {
    int descriptor;
    mux_str bytes;
    size_t step;
} feeder;

static void *feed(void *argument) {
    feeder *self = argument;
    for (size_t at = 0; at < self->bytes.size; at += self->step) {
        size_t left = self->bytes.size - at;
        if (write(self->descriptor, self->bytes.data + at, left < self->step ? left : self->step) <
            0)
            break;
        sched_yield();
    }
    close(self->descriptor);
    return NULL;
}

bool read_as_pipe(reading *run, mux_str bytes, size_t step) {
    int ends[2], saved = dup(STDIN_FILENO);
    cr_assert(pipe(ends) == 0 && dup2(ends[0], STDIN_FILENO) >= 0);
    close(ends[0]);
    signal(SIGPIPE, SIG_IGN);
    feeder writer = {ends[1], bytes, step};
    pthread_t thread;
    cr_assert(pthread_create(&thread, NULL, feed, &writer) == 0);
    bool clean = read_paths(run, (const char *[]){"-"}, 1);
    dup2(saved, STDIN_FILENO);
    close(saved);
    pthread_join(thread, NULL);
    return clean;
}

void reading_free(reading *run) {
    mux_buffer_free(&run->trees);
    mux_buffer_free(&run->reports);
}
