/* Ways to run a query that no command offers, each with a filter's flags and output:
 *
 *   differential_host emitted QUERY.so FLAG...   a filter around emitted C
 *   differential_host library FLAG... FILE       the public library; - is read into memory
 *   differential_host reader FLAG... FILE        its reader, batch by batch; - is pushed */
#include <dlfcn.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "runtime/filter/filter.h"
#include "runtime/support/file.h"

static mux_error error;

static void require(bool ok) {
    if (ok)
        return;
    fprintf(stderr, "%s\n", error.message);
    exit(2);
}

static int run_emitted(int argc, char **argv) {
    void *object = dlopen(argv[0], RTLD_NOW);
    const mux_evaluator *evaluator = object ? dlsym(object, "mux_compiled_query") : NULL;
    require(evaluator || mux_fail(&error, MUX_ERROR_IO, "%s", dlerror()));
    return mux_filter_main(argc, argv, evaluator);
}

static mux_doc *load(const char *path) {
    if (strcmp(path, "-") != 0)
        return mux_doc_open(path, NULL, &error);
    mux_buffer bytes = {0};
    require(mux_read_file("/dev/stdin", &bytes, &error));
    mux_doc *doc = mux_doc_parse(bytes.data, bytes.size, NULL, &error);
    mux_buffer_free(&bytes);
    return doc;
}

typedef char *node_reader(const mux_doc *doc, mux_node node, size_t *size, mux_error *error);

static void put(const mux_doc *doc, mux_node node, node_reader *read, bool quoted,
                mux_buffer *out) {
    size_t size;
    char *text = read(doc, node, &size, &error);
    require(text);
    if (quoted)
        mux_buffer_quote(out, (mux_str){text, size});
    else
        mux_buffer_append(out, text, size);
    mux_free(text);
}

/* Asks about the parent first, so that no cursor can count on document order. */
static void put_jsonl(const mux_doc *doc, mux_node node, const char *path, mux_buffer *out) {
    mux_node parent = mux_node_parent(doc, node);
    mux_node_line(doc, parent);
    mux_free(mux_node_path(doc, parent, NULL, NULL));
    mux_buffer_puts(out, "{\"file\":");
    mux_buffer_quote(out, mux_str_of(path));
    mux_buffer_printf(out, ",\"line\":%" PRIu64 ",\"path\":", mux_node_line(doc, node));
    put(doc, node, mux_node_path, true, out);
    mux_buffer_puts(out, ",\"text\":");
    put(doc, node, mux_node_text, true, out);
    mux_buffer_put(out, '}');
}

static int64_t index_of(const mux_doc *doc, mux_node node) {
    bool is_element = mux_node_kind(doc, node) == MUX_ELEMENT;
    return mux_node_index(doc, is_element ? node : mux_node_parent(doc, node));
}

static void print(const mux_doc *doc, const mux_node *nodes, size_t count, mux_str output,
                  const char *path) {
    node_reader *read = mux_str_is(output, "-t")       ? mux_node_text
                        : mux_str_is(output, "--path") ? mux_node_path
                                                       : mux_node_source;
    mux_buffer out = {0};
    for (size_t i = 0; i < count; i++) {
        mux_node node = nodes[i];
        if (mux_str_is(output, "--jsonl"))
            put_jsonl(doc, node, path, &out);
        else if (mux_str_is(output, "--index"))
            mux_buffer_printf(&out, "%" PRId64, index_of(doc, node));
        else
            put(doc, node, read, false, &out);
        mux_buffer_put(&out, '\n');
    }
    fwrite(mux_buffer_str(&out).data, 1, out.size, stdout);
    mux_buffer_free(&out);
}

/* Cuts NAME=VALUE in two, and returns the value. */
static const char *cut_value(char *pair) {
    char *equals = strchr(pair, '=');
    *equals = '\0';
    return equals + 1;
}

static size_t read_whole(const mux_query *query, const mux_options *options, const char *path,
                         mux_str output) {
    mux_doc *doc = load(path);
    require(doc);
    mux_result *result = mux_eval_with(query, doc, options, &error);
    require(result);
    size_t count = mux_result_count(result);
    if (!mux_str_is(output, "-c"))
        print(doc, mux_result_nodes(result), count, output, path);
    mux_result_free(result);
    mux_doc_free(doc);
    return count;
}

static void *push_stdin(void *reader) {
    char part[777];
    for (size_t size;
         (size = fread(part, 1, sizeof part, stdin)) && mux_reader_push(reader, part, size, NULL);)
        ;
    mux_reader_end_push(reader);
    return NULL;
}

static size_t read_batches(const mux_query *query, mux_options *options, const char *path,
                           mux_str output) {
    const char *piece_size = getenv("MUX_PIECE_SIZE");
    mux_options_set_piece_size(options, piece_size ? strtoul(piece_size, NULL, 10) : 0);
    mux_reader *reader = mux_reader_new(query, options, &error);
    bool pushes = strcmp(path, "-") == 0;
    require(reader && (pushes ? mux_reader_add_pushed : mux_reader_add_file)(reader, path, &error));
    pthread_t pusher;
    require(!pushes || pthread_create(&pusher, NULL, push_stdin, reader) == 0);
    size_t count = 0;
    mux_batch *batch;
    for (; require(mux_reader_next(reader, &batch, &error)), batch; count += mux_batch_count(batch))
        if (!mux_str_is(output, "-c"))
            print(mux_batch_doc(batch), mux_batch_nodes(batch), mux_batch_count(batch), output,
                  mux_batch_input(batch));
    if (pushes)
        pthread_join(pusher, NULL);
    mux_reader_free(reader);
    return count;
}

static void print_warning(void *stream, const mux_error *warning) {
    fprintf(stream, "warning: %s\n", warning->message);
}

static int run_library(int argc, char **argv, bool by_batches) {
    mux_options *options = mux_options_new(&error);
    require(options);
    const char *xpath = NULL, *output = "", *path = argv[argc - 1];
    for (int i = 0; i < argc - 1; i++) {
        bool is_namespace = strcmp(argv[i], "-N") == 0;
        if (is_namespace || strcmp(argv[i], "--param") == 0) {
            const char *value = cut_value(argv[++i]);
            require((is_namespace ? mux_options_set_namespace
                                  : mux_options_set_parameter)(options, argv[i], value, &error));
        } else if (strcmp(argv[i], "--records") == 0) {
            require(mux_options_set_records(options, argv[++i], &error));
        } else if (strcmp(argv[i], "-x") == 0) {
            xpath = argv[++i];
        } else {
            output = argv[i];
        }
    }
    mux_query *query = mux_compile_xpath(xpath, options, &error);
    require(query);
    mux_options_set_warning_handler(options, print_warning, stderr);
    size_t count = by_batches ? read_batches(query, options, path, mux_str_of(output))
                              : read_whole(query, options, path, mux_str_of(output));
    if (strcmp(output, "-c") == 0)
        printf("%zu\n", count);
    mux_query_free(query);
    mux_options_free(options);
    return 0;
}

int main(int argc, char **argv) {
    require(argc > 2 || mux_fail(&error, MUX_ERROR_ARGUMENT, "too few arguments"));
    if (strcmp(argv[1], "emitted") == 0)
        return run_emitted(argc - 2, argv + 2);
    return run_library(argc - 2, argv + 2, strcmp(argv[1], "reader") == 0);
}
