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

/* Prints an error or a warning, with a caret under the text at fault. Returns false. */
static bool show(const char *name, mux_str text, bool is_warning, const mux_error *error) {
    mux_buffer report = {0};
    (is_warning ? mux_render_warning : mux_render_error)(&report, name, text, error);
    if (mux_buffer_terminate(&report))
        mux_print_diagnostic(command_colour(), "%s", report.data);
    else
        report_error(error);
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

static bool show_outcome(const char *name, mux_str text, bool ok, const mux_error *error,
                         const mux_error *warning) {
    if (!ok || warning->code)
        show(name, text, ok, ok ? warning : error);
    return ok;
}

static bool parse(const query_reader *reader, mux_language language, const char *name, mux_str text,
                  mux_logic *logic, mux_selection *selection) {
    mux_error error, warning;
    mux_parse_options options = options_of(reader, &warning);
    bool ok = mux_select_by_text(logic, language, text, &options, selection, &error);
    return show_outcome(name, text, ok, &error, &warning);
}

static bool report_unreadable_query(const char *path, const mux_error *error) {
    bool may_be_query = strpbrk(path, "[]<>@&|*( $") || strstr(path, "//") || !strchr(path, '.') ||
                        (path[0] == '.' && !strchr(path, '/'));
    return complain("%s%s", error->message,
                    may_be_query ? "; to give the query itself, use -x for XPath or -e for "
                                   "μXPath, and quote it"
                                 : "");
}

static bool has_ending(const char *path, const char *endings) {
    const char *ending = strrchr(path, '.');
    return ending && mux_str_is_among(mux_str_of(ending), mux_str_of(endings));
}

/* Without -x or -e, the first file is taken for the query, even if it was meant as input. */
static bool names_a_document(const char *path) {
    return has_ending(path, ".xml|.xhtml|.html|.svg|.json|.jsonl|.ndjson|.gz|.bz2|.xz|.zst");
}

/* A file with one of these endings may hold μXPath, so this waits until it has failed as that. */
static void advise_on_ending(const char *path) {
    if (has_ending(path, ".dtd|.xsd|.sdtd"))
        complain("note: a schema goes after --%s", strrchr(path, '.') + 1);
    else if (has_ending(path, ".htm|.zip|.tar|.tgz"))
        complain("note: if %s is the input, give XPath with -x, or μXPath with -e", path);
}

static bool read_query_file(const query_reader *reader, mux_language language, const char *path,
                            mux_logic *logic, mux_selection *selection) {
    mux_buffer bytes = {0};
    mux_str text;
    mux_error error;
    bool is_rules = language == MUX_LANGUAGE_RULES;
    if (is_rules && !reader->options.allows_values)
        return complain("expected one query, found the set of rules %s", path);
    if (!is_rules && names_a_document(path))
        return complain(
            "expected a query, found the document %s; give XPath with -x, or μXPath with -e", path);
    bool ok = (mux_read_file(path, &bytes, &error) ||
               (is_rules ? report_error(&error) : report_unreadable_query(path, &error))) &&
              (mux_decode_query_file(logic, mux_buffer_str(&bytes), &text, &error) ||
               show(path, text, false, &error)) &&
              parse(reader, language, path, text, logic, selection);
    if (!ok && !is_rules && bytes.size)
        advise_on_ending(path);
    mux_buffer_free(&bytes);
    return ok;
}

/* Whether an operand that stands for a query file is an XPath, as in `muxq //book`. A misspelt file
 * name must not run as an XPath that finds nothing. So the word may have no file's ending, and if
 * it starts with a folder that exists, such as /root, it needs a predicate, a call or an attribute.
 */
static bool is_bare_xpath(const char *word) {
    if (strcmp(word, "/") == 0)
        return true;
    if (access(word, F_OK) == 0 || mux_language_of_file(word) != MUX_LANGUAGE_MX ||
        has_ending(word, ".mx") || names_a_document(word))
        return false;
    if (word[0] != '/')
        return strstr(word, "(/") || strstr(word, " //") || strncmp(word, ".//", 3) == 0;
    char top[NAME_MAX + 2];
    (void)snprintf(top, sizeof top, "/%.*s", (int)strcspn(word + 1, "/"), word + 1);
    return word[1] == '/' || strpbrk(word, "[(") || strstr(word, "/@") || access(top, F_OK) != 0;
}

bool read_query(const query_reader *reader, query_source source, mux_logic *logic,
                mux_selection *selection) {
    if (source.form == QUERY_FILE && is_bare_xpath(source.text))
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
    return show_outcome("--field", mux_str_of(text), ok, &error, &warning);
}
