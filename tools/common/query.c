#include "tools/common/query.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "codegen/setup.h"
#include "frontend/diagnostic.h"
#include "ir/automata/limit.h"
#include "runtime/support/file.h"

const mux_flag query_flags[] = {
    {FLAG_EXPRESSION, 'e', "expression", "TEXT", "the query, in μXPath"},
    {FLAG_XPATH, 'x', "xpath", "TEXT", "the query, in XPath"},
    {FLAG_XPATH2, 0, "xpath2", NULL, "follow XPath 2.0 where it differs from 1.0"},
    {FLAG_NAMESPACE, 'N', "namespace", "PREFIX=URI", "match this prefix by its URI"},
    {FLAG_STRICT_NAMESPACES, 0, "strict-ns", NULL, "no prefix means no namespace, as in XPath 1.0"},
    {FLAG_MAX_STATES, 0, "max-states", "N", "the limit for MSO and tree automata (10000)"},
    {0}};

void query_reader_free(query_reader *reader) {
    free(reader->bindings.items);
    free(reader->sources.items);
}

static bool bind_prefix(query_reader *reader, const char *value, mux_error *error) {
    mux_str prefix = {value, strcspn(value, "=:")};
    if (!prefix.size || value[prefix.size] != '=')
        return mux_fail(error, MUX_ERROR_ARGUMENT, "-N: expected PREFIX=URI, found '%s'", value);
    if (!MUX_PUSH(reader->bindings, (mux_binding){prefix, mux_str_of(value + prefix.size + 1)}))
        return mux_fail_memory(error);
    reader->options.bindings = reader->bindings.items;
    reader->options.binding_count = reader->bindings.count;
    return true;
}

static bool set_most_states(query_reader *reader, const char *value, mux_error *error) {
    uint64_t number;
    if (!mux_flag_number("--max-states", value, 1, MUX_MOST_STATES, &number, error))
        return false;
    reader->options.most_states = (uint32_t)number;
    return true;
}

bool take_query_flag(query_reader *reader, int flag, const char *value, mux_error *error) {
    switch (flag) {
    case FLAG_NAMESPACE:
        return bind_prefix(reader, value, error);
    case FLAG_MAX_STATES:
        return set_most_states(reader, value, error);
    case FLAG_XPATH2:
        reader->options.is_xpath2 = true;
        return true;
    case FLAG_STRICT_NAMESPACES:
        reader->options.strict_namespaces = true;
        return true;
    default:
        return MUX_PUSH(reader->sources,
                        (query_source){flag == FLAG_XPATH ? QUERY_XPATH : QUERY_MX, value}) ||
               mux_fail_memory(error);
    }
}

static bool show(const query_reader *reader, const char *name, mux_str text, bool is_warning,
                 const mux_error *error) {
    mux_buffer report = {0};
    (is_warning ? mux_render_warning : mux_render_error)(&report, name, text, error);
    if (mux_buffer_terminate(&report))
        fputs(report.data, stderr);
    else
        complain(reader->program, error);
    mux_buffer_free(&report);
    return false;
}

static mux_parse_options options_of(const query_reader *reader, mux_error *warning) {
    mux_parse_options options = reader->options;
    warning->code = MUX_OK;
    options.warning = warning;
    options.advises_flags = true;
    return options;
}

static bool show_outcome(const query_reader *reader, const char *name, mux_str text, bool ok,
                         const mux_error *error, const mux_error *warning) {
    if (!ok || warning->code)
        show(reader, name, text, ok, ok ? warning : error);
    return ok;
}

static bool parse(const query_reader *reader, mux_language language, const char *name, mux_str text,
                  mux_logic *logic, mux_selection *selection) {
    mux_error error, warning;
    mux_parse_options options = options_of(reader, &warning);
    bool ok = mux_select_by_text(logic, language, text, &options, selection, &error);
    return show_outcome(reader, name, text, ok, &error, &warning);
}

static bool explain_missing_file(const query_reader *reader, const char *path, mux_error *error) {
    const char *ending = strrchr(path, '.');
    if (strpbrk(path, "[]<>@&|*( $") || strstr(path, "//") || !ending ||
        (path[0] == '.' && !strchr(path, '/')))
        mux_fail(error, error->code,
                 "%s; to give the query itself, use -x for XPath or -e for μXPath", error->message);
    return complain(reader->program, error);
}

/* Without -x or -e, the first file is taken for the query, even if it was meant as input. */
static bool names_a_document(const char *path) {
    static const char *const endings[] = {".xml",    ".xhtml", ".html", ".svg", ".json", ".jsonl",
                                          ".ndjson", ".gz",    ".bz2",  ".xz",  ".zst"};
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < MUX_COUNT_OF(endings); i++)
        if (strcmp(ending, endings[i]) == 0)
            return true;
    return false;
}

static bool read_query_file(const query_reader *reader, mux_language language, const char *path,
                            mux_logic *logic, mux_selection *selection) {
    mux_buffer bytes = {0};
    mux_str text;
    mux_error error;
    bool is_rules = language == MUX_LANGUAGE_RULES;
    if (is_rules && !reader->options.allows_values) {
        mux_fail(&error, MUX_ERROR_ARGUMENT, "expected one query, found the set of rules %s", path);
        return complain(reader->program, &error);
    }
    if (!is_rules && names_a_document(path)) {
        mux_fail(&error, MUX_ERROR_ARGUMENT,
                 "expected a query, found the document %s; give XPath with -x, or μXPath with -e",
                 path);
        return complain(reader->program, &error);
    }
    bool ok = (mux_read_file(path, &bytes, &error) ||
               (is_rules ? complain(reader->program, &error)
                         : explain_missing_file(reader, path, &error))) &&
              (mux_decode_query_file(logic, mux_buffer_str(&bytes), &text, &error) ||
               show(reader, path, text, false, &error)) &&
              parse(reader, language, path, text, logic, selection);
    mux_buffer_free(&bytes);
    return ok;
}

/* A misspelt path must not pass for an XPath that finds nothing, so the word may have neither a
 * query file's ending nor a folder that exists. */
static bool is_xpath_for_a_file(const char *word) {
    const char *ending = strrchr(word, '.');
    if (access(word, F_OK) == 0 || mux_language_of_file(word) != MUX_LANGUAGE_MX ||
        (ending && strcmp(ending, ".mx") == 0) || names_a_document(word))
        return false;
    if (word[0] != '/')
        return strstr(word, "(/") != NULL;
    char top[NAME_MAX + 2];
    (void)snprintf(top, sizeof top, "/%.*s", (int)strcspn(word + 1, "/"), word + 1);
    return word[1] == '/' || access(top, F_OK) != 0;
}

bool read_query(const query_reader *reader, query_source source, mux_logic *logic,
                mux_selection *selection) {
    if (source.form == QUERY_FILE && is_xpath_for_a_file(source.text))
        source.form = QUERY_XPATH;
    if (source.form == QUERY_FILE)
        return read_query_file(reader, mux_language_of_file(source.text), source.text, logic,
                               selection);
    if (source.form == QUERY_RULES)
        return read_query_file(reader, MUX_LANGUAGE_RULES, source.text, logic, selection);
    bool is_xpath = source.form == QUERY_XPATH;
    const char *flag = reader->expression_flag ? reader->expression_flag : "-e";
    return parse(reader, is_xpath ? MUX_LANGUAGE_XPATH : MUX_LANGUAGE_MX, is_xpath ? "-x" : flag,
                 mux_str_of(source.text), logic, selection);
}

bool read_field(const query_reader *reader, const char *text, mux_selection *selection) {
    mux_error error, warning;
    mux_parse_options options = options_of(reader, &warning);
    bool ok = mux_select_field(mux_str_of(text), &options, selection, &error);
    return show_outcome(reader, "--field", mux_str_of(text), ok, &error, &warning);
}
