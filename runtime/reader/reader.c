/* Making a reader, and giving it its inputs. */
#include "runtime/reader/reader.h"

#include <errno.h>
#include <sched.h>
#include <sys/socket.h>
#include <unistd.h>

#include "mux/describe.h"
#include "runtime/api/checks.h"
#include "runtime/pipeline/split.h"

enum {
    MOST_THREADS = 1024
};

static unsigned count_threads(unsigned wanted) {
    cpu_set_t allowed;
    long count = wanted ? wanted
                 : sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return count < 1 ? 1 : count > MOST_THREADS ? MOST_THREADS : (unsigned)count;
}

/* Without a query, every element is needed, and a document may be cut anywhere. */
static const mux_outline *outline_of(const mux_reader *reader) {
    static const mux_guide_state open[] = {{MUX_NEED_NODE, false}, {MUX_NEED_NODE, false}};
    static const uint32_t next[] = {0, 0};
    static const mux_outline everything = {
        .view = MUX_VIEW_BASE,
        .guide = {.states = open, MUX_COUNT_OF(open), next, MUX_COUNT_OF(next)}};
    return reader->query ? mux_query_outline(reader->query) : &everything;
}

static bool settle_options(mux_reader *reader, mux_error *error) {
    const mux_options *options = reader->options;
    const mux_outline *outline = outline_of(reader);
    if (options->records && mux_outline_is_schematron(outline))
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "Schematron judges whole documents, not records");
    const mux_guide *guide = outline->guide.state_count ? &outline->guide : NULL;
    bool uses_places = reader->query && (!options->lacks_places || outline->uses_places);
    /* A value that is summed over a document's parts has no position, belongs to no one split, and
     * cannot take back the parts of a document that recovery skips. */
    bool must_stay_whole = outline->fold && (uses_places || outline->field_count ||
                                             options->splits || options->recovers);
    reader->fold = options->records || must_stay_whole ? MUX_FOLD_NONE : outline->fold;
    mux_read_options *read = &reader->read;
    *read = (mux_read_options){
        .format = options->format,
        .records = options->records,
        .split = options->split,
        .splits = options->splits,
        .resume = options->token,
        .wants_places = uses_places,
        .wants_lines = mux_has_typed_fields(outline), /* for the line of a bad value */
        .keep_going = options->keep_going,
        .cutting = options->records || must_stay_whole ? NULL : guide,
        .includes = (const char *const *)options->includes.items,
        .include_count = options->includes.count,
        .shares_ancestors = !options->records || !mux_sees_outside(reader->query, options->records),
        .threads = count_threads(options->threads),
        .piece_size = options->piece_size};
    if (!mux_options_for_loading(options, &read->load, error))
        return false;
    read->load.view = outline->view;
    read->load.bindings = outline->bindings;
    read->load.pruning = options->lacks_subtrees && !uses_places ? guide : NULL;
    mux_isa isa = reader->query ? mux_query_isa(reader->query) : read->load.isa;
    reader->progress = (mux_progress){.loader = "none",
                                      .reason = "nothing was read",
                                      .isa = mux_isa_name(isa),
                                      .threads = read->threads};
    return true;
}

static void warn_of_options(const mux_reader *reader) {
    const mux_options *options = reader->options;
    if (options->records && !reader->read.shares_ancestors)
        mux_options_warn(options,
                         "the query can see outside a record, so %s %s may change the answer",
                         options->advises_flags ? "--records" : "reading by the records",
                         *options->records ? options->records : "''");
    mux_warn_of_spare_parameters(reader->query, options);
}

/* Otherwise a misspelt name would look like a lack of matches. A JSON Pointer that leads nowhere
 * is an error already. */
void mux_reader_warn_of_no_records(const mux_reader *reader) {
    const mux_options *options = reader->options;
    if (options->records && *options->records && *options->records != '/')
        mux_options_warn(options, "%srecords: the input has no element named %s",
                         options->advises_flags ? "--" : "", options->records);
}

static mux_reader *new_reader(const mux_query *query, const mux_options *options,
                              mux_error *error) {
    mux_reader *reader = malloc(sizeof *reader);
    if (!reader) {
        mux_fail_memory(error);
        return NULL;
    }
    *reader = (mux_reader){
        query, mux_options_copy(mux_options_or_defaults(options), error),
        .control.lock = PTHREAD_MUTEX_INITIALIZER,
        .handover = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER}};
    if (!reader->options || !settle_options(reader, error)) {
        mux_reader_free(reader);
        return NULL;
    }
    return reader;
}

mux_reader *mux_reader_new(const mux_query *query, const mux_options *options, mux_error *error) {
    mux_reader *reader =
        mux_require(query, "query", error) ? new_reader(query, options, error) : NULL;
    if (reader)
        warn_of_options(reader);
    return reader;
}

mux_reader *mux_reader_without_query(const mux_options *options, mux_error *error) {
    if (!options || (!options->records && !options->splits))
        return new_reader(NULL, options, error);
    mux_fail(error, MUX_ERROR_ARGUMENT, "records and splits need a query");
    return NULL;
}

void mux_reader_free(mux_reader *reader) {
    if (!reader)
        return;
    mux_reader_stop(reader);
    mux_reader_join(reader);
    for (size_t i = 0; reader->has_pushed_input && i < 2; i++)
        close(reader->push_ends[i]);
    mux_options_free(reader->options);
    free(reader->inputs.items);
    mux_arena_free(&reader->names);
    mux_buffer_free(&reader->member);
    pthread_mutex_destroy(&reader->control.lock);
    pthread_mutex_destroy(&reader->handover.lock);
    pthread_cond_destroy(&reader->handover.changed);
    free(reader);
}

static bool is_unread(const mux_reader *reader, mux_error *error) {
    return mux_require(reader, "reader", error) &&
           (!reader->has_begun ||
            mux_fail(error, MUX_ERROR_ARGUMENT, "the reader has begun already"));
}

static bool add(mux_reader *reader, mux_origin origin, mux_error *error) {
    if (!is_unread(reader, error))
        return false;
    origin.name = mux_arena_str(&reader->names, mux_str_of(origin.name ? origin.name : "-")).data;
    origin.path = origin.path ? origin.name : NULL;
    return (!reader->names.failed && MUX_PUSH(reader->inputs, origin)) || mux_fail_memory(error);
}

bool mux_reader_add_file(mux_reader *reader, const char *path, mux_error *error) {
    return mux_require(path, "path", error) && add(reader, (mux_origin){path, .path = path}, error);
}

bool mux_reader_add_descriptor(mux_reader *reader, int descriptor, const char *name,
                               mux_error *error) {
    return add(reader, (mux_origin){name, .descriptor = descriptor}, error);
}

bool mux_reader_add_memory(mux_reader *reader, const void *bytes, size_t size, const char *name,
                           mux_error *error) {
    mux_str all = {size ? bytes : "", size};
    return mux_require(all.data, "text", error) &&
           add(reader, (mux_origin){name, .bytes = all}, error);
}

/* Through a socket, pushed bytes are read like any pipe, and a push never raises SIGPIPE. */
bool mux_reader_add_pushed(mux_reader *reader, const char *name, mux_error *error) {
    if (!is_unread(reader, error))
        return false;
    if (reader->has_pushed_input)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "a reader has one pushed input at most");
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, reader->push_ends) != 0)
        return mux_fail_system(error, errno, "cannot make a channel for pushed bytes");
    reader->has_pushed_input = true;
    return mux_reader_add_descriptor(reader, reader->push_ends[0], name, error);
}

bool mux_reader_push(mux_reader *reader, const void *bytes, size_t size, mux_error *error) {
    if (!reader || !reader->has_pushed_input)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "call mux_reader_add_pushed first");
    for (size_t done = 0; done < size;) {
        ssize_t sent =
            send(reader->push_ends[1], (const char *)bytes + done, size - done, MSG_NOSIGNAL);
        if (sent >= 0)
            done += (size_t)sent;
        else if (errno == EPIPE)
            return mux_fail(error, MUX_ERROR_STOPPED, "the reader wants no more");
        else if (errno != EINTR)
            return mux_fail_system(error, errno, "cannot push");
    }
    return true;
}

void mux_reader_end_push(mux_reader *reader) {
    if (reader && reader->has_pushed_input)
        shutdown(reader->push_ends[1], SHUT_WR);
}

bool mux_reader_begin(mux_reader *reader, const mux_handler *handler, mux_error *error) {
    if (!is_unread(reader, error) || !mux_require(handler, "handler", error) ||
        (reader->query ? !mux_check_parameters(reader->query, reader->options, error)
                       : !mux_require(reader->visitor.context, "query", error)))
        return false;
    if (reader->read.resume && reader->inputs.count > 1)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "a split's token is for one input");
    reader->handler = *handler;
    reader->has_begun = true;
    return true;
}

bool mux_reader_visit(mux_reader *reader, const mux_handler *handler, mux_visitor visitor,
                      mux_error *error) {
    if (!is_unread(reader, error))
        return false;
    reader->visitor = visitor;
    if (!mux_reader_begin(reader, handler, error)) {
        reader->visitor = (mux_visitor){0};
        return false;
    }
    reader->read.load.pruning = NULL;
    mux_reader_work(reader);
    return true;
}

void mux_reader_stop(mux_reader *reader) {
    if (reader)
        mux_stop_reading(&reader->control);
}

const mux_progress *mux_reader_progress(const mux_reader *reader) {
    return reader ? &reader->progress : NULL;
}

char *mux_reader_plan(mux_reader *reader, uint64_t splits, mux_error *error) {
    if (!is_unread(reader, error))
        return NULL;
    if (reader->inputs.count != 1) {
        mux_fail(error, MUX_ERROR_ARGUMENT, "a plan is for one input");
        return NULL;
    }
    mux_read_options options = reader->read;
    options.splits = splits;
    options.cutting = reader->fold ? NULL : options.cutting;
    mux_budget budget;
    mux_options_start_budget(reader->options, &budget);
    budget.stopped = &reader->control.stopped;
    mux_buffer tokens = {0};
    bool lacks_records;
    if (!mux_plan_splits(reader->inputs.items, &options, &budget, &tokens, &lacks_records, error) ||
        !(mux_buffer_terminate(&tokens) || mux_fail_memory(error)))
        mux_buffer_free(&tokens);
    else if (lacks_records)
        mux_reader_warn_of_no_records(reader);
    return tokens.data;
}
