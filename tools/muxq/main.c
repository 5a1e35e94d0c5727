/* muxq: compiles a query in memory, and runs it as a filter. */
#include "codegen/jit.h"
#include "tools/common/job.h"
#include "tools/muxq/describe.h"

const char command_name[] = "muxq";

static const char usage[] =
    "Usage: muxq [OPTION...] QUERY [FILE...]\n"
    "  or:  muxq --describe [OPTION...] [FILE...]\n"
    "Print the nodes or values that a query finds in XML, HTML or JSON, compressed or not.\n"
    "QUERY is a file (.mx, .xpath, .2wata, .nsta, .mso), -e TEXT or -x TEXT.\n"
    "An XPath from the root, such as //book, needs no -x.\n"
    "A schema in its place selects the root of each valid document.\n"
    "--rules and --schematron ask many questions at once.\n"
    "With no FILE, or with -, read standard input.\n";

enum {
    FLAG_DESCRIBE = 200
};

static const mux_flag own_flags[] = {
    {FLAG_DESCRIBE, 0, "describe", NULL, "no query: show the input's paths, and how to get rows"},
    {0}};

static const mux_flag *const tables[] = {
    query_flags, own_flags, schema_flags, job_flags, mux_filter_flags, mux_common_flags, NULL};

typedef struct invocation {
    query_job job;
    mux_filter *filter;
    bool describes;
    reading_flags reading;
} invocation;

static bool take_flag(void *context, int flag, const char *value, mux_error *error) {
    invocation *call = context;
    if (flag == FLAG_DESCRIBE) {
        call->describes = true;
        return true;
    }
    note_flag(&call->reading, tables, flag, value);
    bool is_for_filter = flag > 0 && flag < FLAG_EXPRESSION;
    return is_for_filter ? mux_filter_set(call->filter, flag, value, error)
                         : take_job_flag(&call->job, flag, value, error);
}

static int run(invocation *call) {
    query_job *job = &call->job;
    double start = milliseconds_now();
    if (!call->describes && !read_job(job))
        return MUX_EXIT_TROUBLE;
    call->filter->colour = command_colour();
    mux_error error;
    bool ok = true;
    for (size_t i = job->first_input; ok && i < job->operands.count; i++)
        ok = mux_filter_set(call->filter, MUX_FLAG_OPERAND, job->operands.items[i], &error);
    if (ok && call->describes)
        return describe(call->filter, &call->reading);
    mux_query *query = ok ? mux_jit(&job->selection, &error) : NULL;
    if (!query) {
        report_error(&error);
        return MUX_EXIT_TROUBLE;
    }
    int status = mux_filter_run(call->filter, query, milliseconds_now() - start);
    mux_query_free(query);
    return status;
}

int main(int argc, char **argv) {
    static const command_line line = {usage, tables, mux_filter_advice, take_flag};
    invocation call = {.filter = mux_filter_new(command_name)};
    int status = MUX_EXIT_TROUBLE;
    if (!call.filter)
        report_no_memory();
    else if (read_arguments(&line, argv + (argc > 0), &call, &status))
        status = run(&call);
    mux_filter_free(call.filter);
    mux_buffer_free(&call.reading.words);
    job_free(&call.job);
    return status;
}
