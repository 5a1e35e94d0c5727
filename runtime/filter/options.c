#include "runtime/filter/options.h"

#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/support/utf8.h"

enum {
    MOST_THREADS = 1024,
    MOST_SPLITS = 1000000000
};

enum {
    FLAG_NULL = MUX_FILTER_VERSION + 1,
    FLAG_LIMIT,
    FLAG_QUIET,
    FLAG_EXIT_STATUS,
    FLAG_PARAM,
    FLAG_FORMAT,
    FLAG_RECORDS,
    FLAG_SPLIT,
    FLAG_RESUME,
    FLAG_KEEP_GOING,
    FLAG_LOAD_DTD,
    FLAG_THREADS,
    FLAG_STATS,
    FLAG_OUTPUT /* plus a mux_output */
};

const mux_flag mux_filter_flags[] = {
    {FLAG_OUTPUT + MUX_OUTPUT_TEXT, 't', "text", NULL, "print each match's string value"},
    {FLAG_OUTPUT + MUX_OUTPUT_COUNT, 'c', "count", NULL, "print the total number of matches"},
    {FLAG_OUTPUT + MUX_OUTPUT_INDEX, 0, "index", NULL, "print element numbers, the root being 0"},
    {FLAG_OUTPUT + MUX_OUTPUT_PATH, 0, "path", NULL, "print paths; for JSON, JSON Pointers"},
    {FLAG_OUTPUT + MUX_OUTPUT_JSONL, 0, "jsonl", NULL, "print file, line, path and text as JSON"},
    {FLAG_OUTPUT + MUX_OUTPUT_FILES, 'l', "files-with-matches", NULL,
     "print the files with a match"},
    {FLAG_QUIET, 'q', "quiet", NULL, "print nothing; exit with 1 if nothing matches"},
    {FLAG_NULL, '0', "null", NULL, "end each match with NUL instead of a newline"},
    {FLAG_LIMIT, 'm', "max-count", "N", "stop after N matches in all"},
    {FLAG_EXIT_STATUS, 0, "exit-status", NULL, "exit with 1 if nothing matches"},
    {FLAG_PARAM, 0, "param", "NAME=VALUE", "set the query's $NAME"},
    {FLAG_FORMAT, 0, "format", "FORMAT", "read as xml, json or jsonl, whatever it looks like"},
    {FLAG_RECORDS, 0, "records", "NAME",
     "stream the NAME (or A|B) elements, or a JSON Pointer's items"},
    {FLAG_SPLIT, 0, "split", "K/N", "take the records in the K-th of N byte ranges"},
    {FLAG_OUTPUT + MUX_OUTPUT_PLAN, 0, "plan", "N", "print a --resume token for each of N splits"},
    {FLAG_RESUME, 0, "resume", "TOKEN", "with --split: go straight to the split's start"},
    {FLAG_KEEP_GOING, 0, "keep-going", NULL, "report bad files and JSON lines, and carry on"},
    {FLAG_LOAD_DTD, 0, "load-dtd", NULL, "read external DTDs and entities from local files"},
    {FLAG_THREADS, 'j', "jobs", "N", "use N threads (default: one a core)"},
    {FLAG_STATS, 0, "stats", NULL, "print times and sizes as JSON on stderr"},
    {MUX_FILTER_HELP, 'h', "help", NULL, "print this help"},
    {MUX_FILTER_VERSION, 0, "version", NULL, "print the version"},
    {0}};

const mux_flag_advice mux_filter_advice[] = {
    {"-x|--xpath|-e|--expression|--field|-N|--namespace|--strict-ns",
     "that belongs to the query: give it to muxc or muxq"},
    {"-r|-R|--raw-output|--recursive",
     "-t prints bare text; for a tree of files, use find and xargs"},
    {"-n|-H|--line-number|--with-filename", "--jsonl prints each match's file and line"},
    {"-i|--ignore-case", "test with lower-case(.), or with matches(., 'pattern', 'i')"},
    {"-v|--invert-match", "-t prints values, not(...) inverts a test, and there is --version"},
    {"-o|--output", "matches go to stdout; redirect it"},
    {"--arg|--stringparam", "give --param NAME=VALUE"},
    {"--noent|--loaddtd|--dtdattr",
     "entities and defaults always apply; --load-dtd reads external ones"},
    {"--stream", "--records NAME streams"},
    {"--csv|--tsv", "--field prints rows, as JSON Lines"},
    {"--html", MUX_HTML_ADVICE},
    {0}};

mux_filter *mux_filter_new(const char *program) {
    mux_filter *filter = malloc(sizeof *filter);
    if (filter)
        *filter = (mux_filter){.program = program, .terminator = '\n', .limit = MUX_NO_LIMIT};
    return filter;
}

void mux_filter_free(mux_filter *filter) {
    if (!filter)
        return;
    free(filter->paths.items);
    free(filter->parameters.items);
    free(filter);
}

static const char *flag_of(mux_output output) {
    for (const mux_flag *flag = mux_filter_flags; flag->id; flag++)
        if (flag->id == FLAG_OUTPUT + (int)output)
            return flag->name;
    return "field";
}

static bool set_output(mux_filter *filter, mux_output output, mux_error *error) {
    if (filter->output != MUX_OUTPUT_NODES && filter->output != output)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "--%s and --%s are different outputs; choose one", flag_of(filter->output),
                        flag_of(output));
    filter->output = output;
    return true;
}

static bool add_parameter(mux_filter *filter, const char *text, mux_error *error) {
    const char *name = text + (*text == '$'), *equals = strchr(name, '=');
    if (!equals || equals == name)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--param: expected NAME=VALUE, found '%s'",
                        text);
    mux_parameter parameter = {{name, (size_t)(equals - name)}, mux_str_of(equals + 1)};
    if (!mux_is_utf8(parameter.value))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--param %.*s: the value is not UTF-8",
                        MUX_STR_ARG(parameter.name));
    return MUX_PUSH(filter->parameters, parameter) || mux_fail_memory(error);
}

static bool set_format(mux_read_options *read, const char *name, mux_error *error) {
    static const char *const names[] = {
        [MUX_FORMAT_XML] = "xml", [MUX_FORMAT_JSON] = "json", [MUX_FORMAT_JSONL] = "jsonl"};
    for (read->format = MUX_FORMAT_XML; read->format < MUX_COUNT_OF(names); read->format++)
        if (strcmp(name, names[read->format]) == 0)
            return true;
    return mux_fail(error, MUX_ERROR_ARGUMENT, "--format: expected xml, json or jsonl, found '%s'",
                    name);
}

static bool set_split(mux_read_options *read, const char *text, mux_error *error) {
    char part[24];
    size_t size = strcspn(text, "/");
    if (!text[size] || size >= sizeof part)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--split: expected K/N, as in 1/8, found '%s'",
                        text);
    snprintf(part, sizeof part, "%.*s", (int)size, text);
    return mux_flag_number("--split's N", text + size + 1, 1, MOST_SPLITS, &read->splits, error) &&
           mux_flag_number("--split's K", part, 1, read->splits, &read->split, error);
}

static bool set_value(mux_filter *filter, int flag, const char *value, mux_error *error) {
    uint64_t threads;
    switch (flag) {
    case FLAG_LIMIT:
        return mux_flag_number("-m", value, 0, INT64_MAX, &filter->limit, error);
    case FLAG_PARAM:
        return add_parameter(filter, value, error);
    case FLAG_FORMAT:
        return set_format(&filter->read, value, error);
    case FLAG_SPLIT:
        return set_split(&filter->read, value, error);
    case FLAG_RECORDS:
        if (filter->read.records && strcmp(filter->read.records, value) != 0)
            return mux_fail(error, MUX_ERROR_ARGUMENT,
                            "give --records once; for several names, write --records 'a|b'");
        filter->read.records = value;
        return true;
    case FLAG_RESUME:
        filter->read.resume = value;
        return true;
    case FLAG_THREADS:
        if (!mux_flag_number("-j", value, 1, MOST_THREADS, &threads, error))
            return false;
        filter->read.threads = (unsigned)threads;
        return true;
    case FLAG_OUTPUT + MUX_OUTPUT_PLAN:
        return mux_flag_number("--plan", value, 1, MOST_SPLITS, &filter->planned_splits, error) &&
               set_output(filter, MUX_OUTPUT_PLAN, error);
    default:
        return MUX_PUSH(filter->paths, value) || mux_fail_memory(error);
    }
}

bool mux_filter_set(mux_filter *filter, int flag, const char *value, mux_error *error) {
    if (value)
        return set_value(filter, flag, value, error);
    if (flag > FLAG_OUTPUT)
        return set_output(filter, (mux_output)(flag - FLAG_OUTPUT), error);
    if (flag == FLAG_NULL)
        filter->terminator = '\0';
    filter->quiet |= flag == FLAG_QUIET;
    filter->exit_status |= flag == FLAG_QUIET || flag == FLAG_EXIT_STATUS;
    filter->stats |= flag == FLAG_STATS;
    filter->read.keep_going |= flag == FLAG_KEEP_GOING;
    filter->read.load.load_dtd |= flag == FLAG_LOAD_DTD;
    return true;
}

static unsigned count_cores(void) {
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return cores < 1 ? 1 : cores > MOST_THREADS ? MOST_THREADS : (unsigned)cores;
}

static bool choose_loader(mux_load_options *load, mux_error *error) {
    const char *name = getenv("MUX_LOADER");
    load->without_scanner = name && strcmp(name, "libxml2") == 0;
    if (name && *name && !load->without_scanner && strcmp(name, "auto") != 0)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "MUX_LOADER: expected auto or libxml2, found '%s'", name);
    return mux_isa_for_scanning(&load->isa, error);
}

static const char *find_conflict(const mux_filter *filter) {
    bool plans = filter->output == MUX_OUTPUT_PLAN;
    if (filter->read.resume && !filter->read.splits)
        return "--resume needs the --split K/N that its token was planned for";
    if ((plans || filter->read.resume) && filter->paths.count > 1)
        return "a plan is for one file; give --plan and --resume one at a time";
    if (plans && (filter->read.splits || filter->exit_status || filter->limit != MUX_NO_LIMIT))
        return "--plan only prints tokens; leave out --split, -m, -q and --exit-status";
    return NULL;
}

static bool has_parameters(const mux_filter *filter, const mux_query *query, mux_error *error) {
    for (size_t i = 0; i < mux_query_parameter_count(query); i++)
        if (!mux_parameter_require(mux_filter_parameters(filter), mux_query_parameter(query, i),
                                   error))
            return false;
    return true;
}

static bool sees_outside(const mux_outline *outline, const char *records);

bool mux_filter_settle(mux_filter *filter, const mux_query *query, mux_error *error) {
    const mux_outline *outline = mux_query_outline(query);
    const char *conflict = find_conflict(filter);
    if (conflict)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "%s", conflict);
    if (outline->field_count && mux_output_is_per_match(filter->output) &&
        !set_output(filter, MUX_OUTPUT_ROWS, error))
        return false;
    if (filter->output != MUX_OUTPUT_PLAN && !has_parameters(filter, query, error))
        return false;
    if (!filter->paths.count && !MUX_PUSH(filter->paths, "-"))
        return mux_fail_memory(error);
    if (filter->quiet) {
        filter->output = MUX_OUTPUT_NOTHING;
        filter->limit = filter->limit > 0;
    }
    mux_read_options *read = &filter->read;
    read->threads = read->threads ? read->threads : count_cores();
    read->wants_places = filter->output >= MUX_OUTPUT_INDEX && filter->output <= MUX_OUTPUT_JSONL;
    read->load.advises_flags = true;
    read->shares_ancestors = read->records && !sees_outside(outline, read->records);
    read->load.view = outline->view;
    read->load.bindings = outline->bindings;
    uint64_t piece_size = 0;
    const char *size = getenv("MUX_PIECE_SIZE");
    if (size && *size && !mux_flag_number("MUX_PIECE_SIZE", size, 1, 1 << 30, &piece_size, error))
        return false;
    read->piece_size = piece_size;
    return choose_loader(&read->load, error);
}

static bool sees_outside_of_bound(const mux_reach *reach, const mux_name_test *record) {
    for (size_t i = 0; i < reach->quiet_bound_count; i++)
        if (mux_str_equal(reach->quiet_bound[i].name, record->name) &&
            mux_str_equal(reach->quiet_bound[i].uri, record->uri))
            return false;
    return reach->bound_see_outside;
}

static bool sees_outside_of(const mux_outline *outline, mux_str name) {
    const mux_reach *reach = &outline->reach;
    mux_name_test record = mux_record_test(outline->bindings, name);
    if (record.match == MUX_NAME_BOUND)
        return sees_outside_of_bound(reach, &record);
    for (size_t i = 0; i < reach->exception_count; i++)
        if (mux_str_equal(reach->exceptions[i], name))
            return !reach->others_see_outside;
    return reach->others_see_outside;
}

static bool sees_outside(const mux_outline *outline, const char *records) {
    /* The items of a JSON array have no name. */
    for (mux_str names = mux_str_of(*records == '/' ? "" : records); names.data;)
        if (sees_outside_of(outline, mux_str_take_choice(&names)))
            return true;
    return !mux_picks_all(outline->pick);
}

static bool uses_parameter(const mux_query *query, mux_str name) {
    for (size_t i = 0; i < mux_query_parameter_count(query); i++)
        if (mux_str_equal(mux_query_parameter(query, i), name))
            return true;
    return false;
}

void mux_filter_warn(const mux_filter *filter, const mux_query *query) {
    const char *records = filter->read.records;
    if (records && sees_outside(mux_query_outline(query), records))
        fprintf(stderr,
                "%s: warning: the query can see outside a record, so --records %s may change the "
                "answer\n",
                filter->program, *records ? records : "''");
    for (size_t i = 0; i < filter->parameters.count; i++)
        if (!uses_parameter(query, filter->parameters.items[i].name))
            fprintf(stderr, "%s: warning: the query has no $%.*s\n", filter->program,
                    MUX_STR_ARG(filter->parameters.items[i].name));
}
