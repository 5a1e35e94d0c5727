/* muxq: compiles a query in memory, and then is its filter. */
#include "codegen/jit.h"
#include "runtime/filter/filter.h"
#include "tools/common/job.h"
#include "tools/muxq/describe.h"

#define PROGRAM "muxq"

static const char usage[] =
    "Usage: muxq [OPTION...] QUERY [FILE...]\n"
    "  or:  muxq --describe [OPTION...] [FILE...]\n"
    "Print the nodes or values that a query finds in XML, HTML or JSON, compressed or not.\n"
    "QUERY is a file (.mx, .xpath, .2wata, .nsta, .mso), -e TEXT or -x TEXT.\n"
    "A schema in its place selects the root of each valid document.\n"
    "--rules and --schematron ask many questions at once.\n"
    "With no FILE, or with -, read standard input.\n";

enum {
    FLAG_DESCRIBE = 200
};

static const mux_flag own_flags[] = {
    {FLAG_DESCRIBE, 0, "describe", NULL, "no query: show the input's paths, and how to get rows"},
    {0}};

static const mux_flag *const tables[] = {query_flags, own_flags,        schema_flags,
                                         job_flags,   mux_filter_flags, NULL};

static int run_job(query_job *job, mux_filter *filter, const reading_flags *reading) {
    double start = milliseconds_now();
    if (!reading->describes && !read_job(job))
        return EXIT_TROUBLE;
    mux_error error;
    for (size_t i = job->first_input; i < job->operands.count; i++)
        if (!mux_filter_set(filter, MUX_FLAG_OPERAND, job->operands.items[i], &error))
            return fail_with(PROGRAM, &error);
    if (reading->describes)
        return describe(filter, reading);
    mux_query *query = mux_jit(&job->selection, &error);
    if (!query)
        return fail_with(PROGRAM, &error);
    int status = mux_filter_run(filter, query, milliseconds_now() - start);
    mux_query_free(query);
    return status;
}

static int run(char **arguments, query_job *job, mux_filter *filter, reading_flags *reading) {
    mux_flag_reader flags = {tables, .arguments = arguments, .advice = mux_filter_advice};
    mux_error error;
    const char *value;
    for (int flag; (flag = mux_flag_next(&flags, &value, &error)) != MUX_FLAG_END;) {
        if (flag == MUX_FILTER_HELP)
            return print_help(PROGRAM, usage, tables);
        if (flag == MUX_FILTER_VERSION)
            return print_version(PROGRAM);
        reading->describes |= flag == FLAG_DESCRIBE;
        if (flag == FLAG_DESCRIBE)
            continue;
        note_flag(reading, tables, flag, value);
        bool is_for_filter = flag > 0 && flag < FLAG_EXPRESSION;
        if (flag == MUX_FLAG_ERROR || !(is_for_filter ? mux_filter_set(filter, flag, value, &error)
                                                      : take_job_flag(job, flag, value, &error)))
            return fail_with(PROGRAM, &error);
    }
    return run_job(job, filter, reading);
}

int main(int argc, char **argv) {
    query_job job = {.reader.program = PROGRAM};
    mux_filter *filter = mux_filter_new(PROGRAM);
    mux_error no_memory;
    mux_fail_memory(&no_memory);
    reading_flags reading = {0};
    int status =
        filter ? run(argv + (argc > 0), &job, filter, &reading) : fail_with(PROGRAM, &no_memory);
    mux_filter_free(filter);
    mux_buffer_free(&reading.words);
    job_free(&job);
    return status;
}
