#include "tools/common/job.h"

#include "codegen/setup.h"
#include "ir/logic/mark.h"
#include "runtime/support/columns.h"

const mux_flag job_flags[] = {
    {FLAG_RULES, 0, "rules", "FILE", "many queries, each a line NAME = XPATH"},
    {FLAG_SCHEMATRON, 0, "schematron", "FILE", "print what this Schematron schema finds"},
    {FLAG_PHASE, 0, "phase", "NAME", "with only the patterns of this phase"},
    {FLAG_ELEMENTS_ONLY, 0, "elements-only", NULL, "the schema ignores attributes and text"},
    {FLAG_FIELD, 0, "field", "NAME=XPATH", "print each match as a JSON row; NAME[] gives an array"},
    {FLAG_TYPE, 0, "type", "NAME=TYPE",
     "string, int, float, decimal, bool, date, timestamp or json"},
    {FLAG_LINEAR, 0, "linear", NULL, "refuse a query that is not proved to take linear time"},
    {0}};

void job_free(query_job *job) {
    query_reader_free(&job->reader);
    free(job->fields.items);
    free(job->types.items);
    free(job->operands.items);
    mux_logic_free(job->logic);
}

bool take_job_flag(query_job *job, int flag, const char *value, mux_error *error) {
    switch (flag) {
    case MUX_FLAG_OPERAND:
        return MUX_PUSH(job->operands, value) || mux_fail_memory(error);
    case FLAG_FIELD:
        return MUX_PUSH(job->fields, value) || mux_fail_memory(error);
    case FLAG_TYPE:
        return MUX_PUSH(job->types, value) || mux_fail_memory(error);
    case FLAG_RULES:
    case FLAG_SCHEMATRON:
        return MUX_PUSH(
                   job->reader.sources,
                   (query_source){flag == FLAG_RULES ? QUERY_RULES : QUERY_SCHEMATRON, value}) ||
               mux_fail_memory(error);
    case FLAG_PHASE:
        job->phase = value;
        return true;
    case FLAG_LINEAR:
        job->reader.options.must_be_linear = true;
        return true;
    case FLAG_ELEMENTS_ONLY:
        job->elements_only = true;
        return true;
    default:
        if (is_schema_flag(flag))
            return take_schema_flag(&job->schema, flag, value, error);
        return take_query_flag(&job->reader, flag, value, error);
    }
}

static bool find_source(query_job *job, query_source *source, mux_error *error) {
    if (job->schema.root || job->elements_only)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "%s goes with --dtd, --xsd or --sdtd",
                        job->schema.root ? "--root" : "--elements-only");
    if (job->reader.sources.count > 1)
        return mux_fail(
            error, MUX_ERROR_ARGUMENT,
            "give one query; join several with |, or put them all in one file of --rules");
    if (job->reader.sources.count)
        *source = job->reader.sources.items[0];
    else if (job->operands.count)
        *source = (query_source){QUERY_FILE, job->operands.items[job->first_input++]};
    else
        return mux_fail(error, MUX_ERROR_ARGUMENT, "no query: give a file, -e or -x; see --help");
    if (source->form == QUERY_FILE && mux_language_of_file(source->text) == MUX_LANGUAGE_SCHEMATRON)
        source->form = QUERY_SCHEMATRON;
    return true;
}

static bool select_valid_roots(query_job *job, mux_error *error) {
    if (job->reader.sources.count)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "a schema is the query here; leave out the other query");
    return mux_select_by_schema(job->logic, &job->schema, job->elements_only, &job->selection,
                                error);
}

static bool set_type(query_job *job, const char *text, mux_error *error) {
    const char *equals = strchr(text, '=');
    mux_column_type type = mux_column_type_named(mux_str_of(equals ? equals + 1 : ""));
    if (type == MUX_COLUMN_OBJECT)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "--type: expected NAME= and string, int, float, decimal, bool, date, "
                        "timestamp or json, found '%s'",
                        text);
    return mux_set_field_type(&job->selection, (mux_str){text, (size_t)(equals - text)}, type,
                              error);
}

static bool read_source(query_job *job, query_source source) {
    mux_error error;
    job->path = source.form == QUERY_MX || source.form == QUERY_XPATH ? NULL : source.text;
    if (source.form != QUERY_SCHEMATRON)
        return read_query(&job->reader, source, job->logic, &job->selection);
    return mux_select_by_schematron(job->logic, source.text, job->phase, &job->reader.options,
                                    &job->selection, &error) ||
           report_error(&error);
}

bool read_job(query_job *job) {
    query_source source = {0};
    mux_error error;
    job->logic = mux_logic_new();
    if (!job->logic)
        return report_no_memory();
    if (!(job->schema.path ? select_valid_roots(job, &error) : find_source(job, &source, &error)))
        return report_error(&error);
    if (job->phase && source.form != QUERY_SCHEMATRON)
        return complain("--phase goes with --schematron");
    job->reader.options.allows_values = true;
    if (job->any_context)
        job->reader.options.context = mux_mark(job->logic, "context");
    bool ok = job->schema.path || read_source(job, source);
    for (size_t i = 0; ok && i < job->fields.count; i++)
        ok = read_field(&job->reader, job->fields.items[i], &job->selection);
    for (size_t i = 0; ok && i < job->types.count; i++)
        ok = set_type(job, job->types.items[i], &error) || report_error(&error);
    return ok;
}
