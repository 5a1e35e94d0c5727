/* muxc: compiles a query into a filter program, an evaluator, or any stage on the way. */
#include <signal.h>
#include <sys/stat.h>

#include "ir/automata/limit.h"
#include "runtime/support/file.h"
#include "tools/common/job.h"
#include "tools/muxc/emit.h"
#include "tools/muxc/explain.h"
#include "tools/muxc/symbol.h"

const char command_name[] = "muxc";

static const char usage[] =
    "Usage: muxc [-o OUT] [--emit KIND] [OPTION...] QUERY\n"
    "Compile a query into a native filter for XML and JSON, or into another KIND of output.\n"
    "QUERY is a file (.mx, .xpath, .2wata, .nsta, .mso), -e TEXT or -x TEXT.\n"
    "A schema in its place selects the root of each valid document.\n"
    "\n"
    "Kinds:\n"
    "  exe                   a filter program (the default)\n"
    "  obj, c, header        an evaluator for your own program, and its declaration\n"
    "  mx, 2wata, ir, llvm   a stage of the compiler, as text\n"
    "  dot                   the 2WATA for Graphviz\n"
    "  nsta, lfp, mso, mona  a tree automaton, one least fixpoint, MSO, a formula for MONA\n";

enum {
    FLAG_OUTPUT = 200,
    FLAG_EMIT,
    FLAG_NAME,
    FLAG_STATIC,
    FLAG_CPU,
    FLAG_ANY_CONTEXT,
    FLAG_EXPLAIN
};

static const mux_flag own_flags[] = {
    {FLAG_OUTPUT, 'o', "output", "OUT", "write to this file; text goes to stdout without it"},
    {FLAG_EMIT, 0, "emit", "KIND", "what to make"},
    {FLAG_EXPLAIN, 0, "explain", NULL, "make nothing, and tell how the query will run"},
    {FLAG_NAME, 0, "name", "SYMBOL", "the evaluator's name in C (" MUX_DEFAULT_NAME ")"},
    {FLAG_STATIC, 0, "static", NULL, "link a filter that needs no shared library"},
    {FLAG_CPU, 0, "cpu", "any|native", "build every variant, or only this CPU's"},
    {FLAG_ANY_CONTEXT, 0, "any-context", NULL, "for MONA: relative XPaths start at a free node"},
    {0}};

static const mux_flag *const tables[] = {query_flags, schema_flags,     job_flags,
                                         own_flags,   mux_common_flags, NULL};

static const mux_flag_advice advice[] = {
    {"-t|--text|-c|--count|--index|--path|--jsonl|--json|--csv|--tsv|--excel|--svrl|-l|"
     "--files-with-matches|-q|--quiet|-0|--null|-m|--max-count|--exit-status|--param|--format|"
     "--records|--split|--plan|--resume|--keep-going|--recover|--include|--load-dtd|-j|--jobs|--"
     "stats",
     "give it to the filter when you run that"},
    {0}};

typedef struct invocation {
    query_job job;
    emit_request request;
    const emit_kind *kind;
    bool kind_is_given, explains;
    const char *output;
} invocation;

static bool take_flag(void *context, int flag, const char *value, mux_error *error) {
    invocation *call = context;
    switch (flag) {
    case FLAG_OUTPUT:
        call->output = strcmp(value, "-") ? value : NULL;
        return true;
    case FLAG_EMIT:
        call->kind = find_emit_kind(value, error);
        call->kind_is_given = true;
        return call->kind;
    case FLAG_NAME:
        call->request.name = value;
        return check_symbol(value, error);
    case FLAG_EXPLAIN:
        call->explains = true;
        return true;
    case FLAG_STATIC:
        call->request.is_static = true;
        return true;
    case FLAG_ANY_CONTEXT:
        call->job.any_context = true;
        return true;
    case FLAG_CPU:
        call->request.for_this_cpu = strcmp(value, "native") == 0;
        return call->request.for_this_cpu || strcmp(value, "any") == 0 ||
               mux_fail(error, MUX_ERROR_ARGUMENT, "--cpu: expected any or native, found '%s'",
                        value);
    default:
        return take_job_flag(&call->job, flag, value, error);
    }
}

static bool is_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static bool check(const invocation *call, mux_error *error) {
    const query_job *job = &call->job;
    if (job->first_input < job->operands.count)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "'%s' is one argument too many; to run a query on files, use muxq",
                        job->operands.items[job->first_input]);
    if (call->explains)
        return !(call->output || call->kind_is_given) ||
               mux_fail(error, MUX_ERROR_ARGUMENT,
                        "--explain makes nothing; leave out -o and --emit");
    if (call->kind->from_selection && job->selection.outline.rule_count)
        return mux_fail(error, MUX_ERROR_UNSUPPORTED,
                        "--emit %s takes one query, not a set of rules", call->kind->name);
    if (call->kind->from_selection && !job->selection.outline.field_count &&
        !mux_require_regular(&job->selection, "this kind of output", error))
        return false;
    if (!call->output && call->kind->form != EMIT_TEXT)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "name the output file with -o");
    const char *input = job->path ? job->path : job->schema.path;
    if (call->output && input && is_same_file(call->output, input))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "-o %s would overwrite the query", call->output);
    const emit_kind *likely = call->output ? emit_kind_of_file(call->output) : NULL;
    if (likely && !call->kind_is_given)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "%s would be a program; add --emit %s, or --emit exe if that is meant",
                        call->output, likely->name);
    if (call->request.is_static && call->kind->form != EMIT_PROGRAM)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--static goes with --emit exe only");
    if (job->any_context && strcmp(call->kind->name, "mona") != 0)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--any-context goes with --emit mona only");
    return true;
}

static bool compile(invocation *call) {
    if (!read_job(&call->job))
        return false;
    const mux_parse_options *options = &call->job.reader.options;
    call->request.selection = &call->job.selection;
    call->request.most_states = options->most_states ? options->most_states : MUX_DEFAULT_STATES;
    call->request.context = options->context;
    mux_buffer out = {0};
    mux_error error;
    bool ok = check(call, &error) &&
              (call->explains ? explain(&call->job.selection, &out, &error)
                              : emit(call->kind, &call->request, &out, &error)) &&
              (!call->output || mux_write_file(call->output, mux_buffer_str(&out),
                                               call->kind->form == EMIT_PROGRAM, &error));
    ok = ok ? call->output || print_text(&out) : report_error(&error);
    mux_buffer_free(&out);
    return ok;
}

int main(int argc, char **argv) {
    static const command_line line = {usage, tables, advice, take_flag};
    signal(SIGCHLD, SIG_DFL); /* a parent that ignores it would hide how cc ended */
    invocation call = {.kind = find_emit_kind("exe", NULL)};
    int status;
    if (read_arguments(&line, argv + (argc > 0), &call, &status))
        status = compile(&call) ? EXIT_SUCCESS : MUX_EXIT_TROUBLE;
    job_free(&call.job);
    return status;
}
