#include "runtime/filter/options.h"

#include <stdio.h>
#include <unistd.h>

#include "mux/describe.h"
#include "runtime/filter/tally.h"
#include "runtime/support/utf8.h"

enum {
    MOST_THREADS = 1024,
    MOST_SPLITS = 1000000000
};

enum {
    FLAG_NULL = MUX_FLAG_COLOR + 1,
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
    FLAG_RECOVER,
    FLAG_INCLUDE,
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
    {FLAG_OUTPUT + MUX_OUTPUT_JSON, 0, "json", NULL, "print each match as one line of JSON"},
    {FLAG_OUTPUT + MUX_OUTPUT_CSV, 0, "csv", NULL, "print the fields as CSV, after a header"},
    {FLAG_OUTPUT + MUX_OUTPUT_TSV, 0, "tsv", NULL, "the same with tabs"},
    {FLAG_OUTPUT + MUX_OUTPUT_EXCEL, 0, "excel", NULL, "CSV that is safe to open in a spreadsheet"},
    {FLAG_OUTPUT + MUX_OUTPUT_SVRL, 0, "svrl", NULL, "print Schematron's standard report"},
    {FLAG_OUTPUT + MUX_OUTPUT_FILES, 'l', "files-with-matches", NULL,
     "print the files with a match"},
    {FLAG_QUIET, 'q', "quiet", NULL, "print nothing; exit with 1 if nothing matches"},
    {FLAG_NULL, '0', "null", NULL, "end each match with NUL instead of a newline"},
    {FLAG_LIMIT, 'm', "max-count", "N", "stop after N matches in all"},
    {FLAG_EXIT_STATUS, 0, "exit-status", NULL, "exit with 1 if nothing matches"},
    {FLAG_PARAM, 0, "param", "NAME=VALUE", "set the query's $NAME"},
    {FLAG_FORMAT, 0, "format", "FORMAT",
     "read as xml, json, jsonl or html, whatever it looks like"},
    {FLAG_RECORDS, 0, "records", "NAME",
     "stream the NAME (or A|B) elements, or a JSON Pointer's items"},
    {FLAG_SPLIT, 0, "split", "K/N", "take the records in the K-th of N byte ranges"},
    {FLAG_OUTPUT + MUX_OUTPUT_PLAN, 0, "plan", "N", "print a --resume token for each of N splits"},
    {FLAG_RESUME, 0, "resume", "TOKEN", "with --split: go straight to the split's start"},
    {FLAG_KEEP_GOING, 0, "keep-going", NULL, "report bad files and JSON lines, and carry on"},
    {FLAG_RECOVER, 0, "recover", NULL, "repair or skip damaged input, and say so"},
    {FLAG_INCLUDE, 0, "include", "GLOB", "read these members of folders and archives"},
    {FLAG_LOAD_DTD, 0, "load-dtd", NULL, "read external DTDs and entities from local files"},
    {FLAG_THREADS, 'j', "jobs", "N", "use N threads (default: one a core)"},
    {FLAG_STATS, 0, "stats", NULL, "print times and sizes as JSON on stderr"},
    {0}};

const mux_flag mux_common_flags[] = {
    {MUX_FLAG_COLOR, 0, "color", "auto|always|never", "when to use colour (auto: on a terminal)"},
    {MUX_FLAG_HELP, 'h', "help", NULL, "print this help"},
    {MUX_FLAG_VERSION, 0, "version", NULL, "print the version"},
    {0}};

const mux_flag_advice mux_filter_advice[] = {
    {"-x|--xpath|-e|--expression|--xpath2|--field|--type|-N|--namespace|--strict-ns|--rules|"
     "--schematron|--phase|--dtd|--xsd|--sdtd|--root|--linear",
     "that belongs to the query: give it to muxc or muxq"},
    {"--describe", "give it to muxq"},
    {"--explain|--emit|--static", "give it to muxc"},
    {"-C|-M|--color-output|--monochrome-output", "give --color always, or --color never"},
    {"-r|-R|--raw-output|--recursive", "-t prints bare text; a folder stands for the files in it"},
    {"-n|-H|--line-number|--with-filename", "--jsonl prints each match's file and line"},
    {"-i|--ignore-case", "test with lower-case(.), or with matches(., 'pattern', 'i')"},
    {"-v|--invert-match", "-t prints values, not(...) inverts a test, and there is --version"},
    {"-o|--output", "matches go to stdout; redirect it"},
    {"--arg|--stringparam", "give --param NAME=VALUE"},
    {"--noent|--loaddtd|--dtdattr",
     "entities and defaults always apply; --load-dtd reads external ones"},
    {"--stream", "a query streams by itself where it can; muxc --explain tells"},
    {"--html", "give --format html"},
    {0}};

mux_filter *mux_filter_new(const char *program) {
    mux_filter *filter = malloc(sizeof *filter);
    if (!filter)
        return NULL;
    *filter = (mux_filter){.program = program,
                           .options = mux_options_new(NULL),
                           .terminator = '\n',
                           .limit = MUX_NO_LIMIT};
    if (filter->options)
        return filter;
    free(filter);
    return NULL;
}

void mux_filter_free(mux_filter *filter) {
    if (!filter)
        return;
    free(filter->paths.items);
    mux_options_free(filter->options);
    free(filter);
}

static const char *flag_of(mux_output output) {
    for (const mux_flag *flag = mux_filter_flags; flag->id; flag++)
        if (flag->id == FLAG_OUTPUT + (int)output)
            return flag->name;
    return "field";
}

/* Two outputs conflict, but for --csv with --excel and --json with --field. */
static bool set_output(mux_filter *filter, mux_output output, mux_error *error) {
    if (filter->output == MUX_OUTPUT_EXCEL && output == MUX_OUTPUT_CSV)
        return true;
    bool refines = (filter->output == MUX_OUTPUT_CSV && output == MUX_OUTPUT_EXCEL) ||
                   (filter->output == MUX_OUTPUT_JSON && output == MUX_OUTPUT_ROWS);
    if (filter->output != MUX_OUTPUT_NODES && filter->output != output && !refines)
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
    char *copy = strndup(name, (size_t)(equals - name));
    if (!copy)
        return mux_fail_memory(error);
    bool ok = mux_is_utf8(mux_str_of(equals + 1))
                  ? mux_options_set_parameter(filter->options, copy, equals + 1, error)
                  : mux_fail(error, MUX_ERROR_ARGUMENT, "--param %s: the value is not UTF-8", copy);
    free(copy);
    return ok;
}

static bool set_format(mux_options *options, const char *name, mux_error *error) {
    static const char *const names[] = {[MUX_FORMAT_XML] = "xml",
                                        [MUX_FORMAT_JSON] = "json",
                                        [MUX_FORMAT_JSONL] = "jsonl",
                                        [MUX_FORMAT_HTML] = "html"};
    for (mux_format format = MUX_FORMAT_XML; format < MUX_COUNT_OF(names); format++)
        if (strcmp(name, names[format]) == 0) {
            mux_options_set_format(options, format);
            return true;
        }
    return mux_fail(error, MUX_ERROR_ARGUMENT,
                    "--format: expected xml, json, jsonl or html, found '%s'", name);
}

static bool set_split(mux_filter *filter, const char *text, mux_error *error) {
    char part[24];
    size_t size = strcspn(text, "/");
    if (!text[size] || size >= sizeof part)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--split: expected K/N, as in 1/8, found '%s'",
                        text);
    snprintf(part, sizeof part, "%.*s", (int)size, text);
    return mux_flag_number("--split's N", text + size + 1, 1, MOST_SPLITS, &filter->splits,
                           error) &&
           mux_flag_number("--split's K", part, 1, filter->splits, &filter->split, error);
}

static bool set_value(mux_filter *filter, int flag, const char *value, mux_error *error) {
    uint64_t threads;
    switch (flag) {
    case MUX_FLAG_COLOR:
        return mux_read_colour(value, &filter->colour, error);
    case FLAG_LIMIT:
        return mux_flag_number("-m", value, 0, INT64_MAX, &filter->limit, error);
    case FLAG_PARAM:
        return add_parameter(filter, value, error);
    case FLAG_FORMAT:
        return set_format(filter->options, value, error);
    case FLAG_SPLIT:
        return set_split(filter, value, error);
    case FLAG_RECORDS:
        if (filter->records && strcmp(filter->records, value) != 0)
            return mux_fail(error, MUX_ERROR_ARGUMENT,
                            "give --records once; for several names, write --records 'a|b'");
        filter->records = value;
        return true;
    case FLAG_INCLUDE:
        return mux_options_add_include(filter->options, value, error);
    case FLAG_RESUME:
        filter->token = value;
        return true;
    case FLAG_THREADS:
        if (!mux_flag_number("-j", value, 1, MOST_THREADS, &threads, error))
            return false;
        mux_options_set_threads(filter->options, (unsigned)threads);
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
    filter->keep_going |= flag == FLAG_KEEP_GOING;
    filter->recovers |= flag == FLAG_RECOVER;
    if (flag == FLAG_LOAD_DTD)
        mux_options_set_load_dtd(filter->options, true);
    return true;
}

static bool read_environment(mux_options *options, mux_error *error) {
    const char *loader = getenv("MUX_LOADER"), *size = getenv("MUX_PIECE_SIZE");
    bool is_libxml2 = loader && strcmp(loader, "libxml2") == 0;
    if (loader && *loader && !is_libxml2 && strcmp(loader, "auto") != 0)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "MUX_LOADER: expected auto or libxml2, found '%s'", loader);
    uint64_t piece_size = 0;
    if (size && *size && !mux_flag_number("MUX_PIECE_SIZE", size, 1, 1 << 30, &piece_size, error))
        return false;
    mux_options_set_libxml2_only(options, is_libxml2);
    mux_options_set_piece_size(options, piece_size);
    return true;
}

static const char *find_conflict(const mux_filter *filter) {
    bool plans = filter->output == MUX_OUTPUT_PLAN;
    if (filter->token && !filter->splits)
        return "--resume needs the --split K/N that its token was planned for";
    if ((plans || filter->token) && filter->paths.count > 1)
        return "a plan is for one file; give --plan and --resume one at a time";
    if (mux_output_is_table(filter->output) && !filter->terminator)
        return "a table's rows end in newlines; leave out -0";
    if (plans && (filter->splits || filter->exit_status || filter->limit != MUX_NO_LIMIT))
        return "--plan only prints tokens; leave out --split, -m, -q and --exit-status";
    return NULL;
}

/* A finding may be only a warning, so the verdict needs them all: not even -q stops early. */
static bool settle_schematron(mux_filter *filter, mux_error *error) {
    if (filter->limit != MUX_NO_LIMIT)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "Schematron's verdict needs all findings; leave out -m");
    if (filter->output == MUX_OUTPUT_NODES)
        filter->output = MUX_OUTPUT_FINDINGS;
    if (filter->quiet)
        filter->output = MUX_OUTPUT_NOTHING;
    filter->quiet = filter->exit_status = false;
    mux_options_set_detail(filter->options, MUX_DETAIL_TRACE, filter->output == MUX_OUTPUT_SVRL);
    return true;
}

static bool settle(mux_filter *filter, const mux_query *query, mux_error *error) {
    const char *conflict = find_conflict(filter);
    if (conflict)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "%s", conflict);
    if (filter->output == MUX_OUTPUT_SVRL && !mux_is_schematron(query))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--svrl goes with --schematron");
    if (mux_is_schematron(query) && !settle_schematron(filter, error))
        return false;
    bool has_fields = query && mux_query_columns(query)->child_count;
    if (!has_fields && mux_output_is_table(filter->output))
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "--%s prints fields; give the query some, as in --field name=.",
                        flag_of(filter->output));
    if (has_fields && filter->output < MUX_OUTPUT_ROWS &&
        !set_output(filter, MUX_OUTPUT_ROWS, error))
        return false;
    if (!filter->paths.count && !MUX_PUSH(filter->paths, "-"))
        return mux_fail_memory(error);
    if (filter->quiet) {
        filter->output = MUX_OUTPUT_NOTHING;
        filter->limit = filter->limit > 0;
    }
    mux_options *options = filter->options;
    mux_options_set_flag_advice(options, true);
    mux_options_set_recover(options, filter->recovers);
    mux_options_set_detail(options, MUX_DETAIL_SUBTREES, false);
    mux_options_set_keep_going(options, filter->keep_going);
    mux_options_set_detail(options, MUX_DETAIL_TIMES, filter->stats);
    mux_options_set_detail(options, MUX_DETAIL_PLACES,
                           filter->output >= MUX_OUTPUT_INDEX && filter->output <= MUX_OUTPUT_SVRL);
    return mux_options_set_records(options, filter->records, error) &&
           mux_options_set_split(options, filter->split, filter->splits, filter->token, error) &&
           read_environment(options, error);
}

mux_reader *mux_filter_open(mux_filter *filter, const mux_query *query, mux_error *error) {
    if (!settle(filter, query, error))
        return NULL;
    mux_reader *reader = query ? mux_reader_new(query, filter->options, error)
                               : mux_reader_without_query(filter->options, error);
    for (size_t i = 0; reader && i < filter->paths.count; i++) {
        const char *path = filter->paths.items[i];
        if (!(strcmp(path, "-") == 0 ? mux_reader_add_descriptor(reader, STDIN_FILENO, path, error)
                                     : mux_reader_add_file(reader, path, error))) {
            mux_reader_free(reader);
            return NULL;
        }
    }
    return reader;
}
