#include "tools/muxcheck/request.h"

#include <math.h>

#include "runtime/support/suggest.h"

enum {
    FLAG_CONSTRAINT = 200,
    FLAG_ID,
    FLAG_ANY_CONTEXT,
    FLAG_ANY_PREFIX,
    FLAG_ANY_SPACING,
    FLAG_ANY_TYPE,
    FLAG_PATTERN,
    FLAG_VIEW,
    FLAG_HAS,
    FLAG_NODE,
    FLAG_LINTED_RULES,
    FLAG_JSON,
    FLAG_WITNESS,
    FLAG_TIMEOUT,
    FLAG_MAX_MEMORY,
    FLAG_HELP,
    FLAG_VERSION
};

static const mux_flag constraint_flags[] = {
    {FLAG_CONSTRAINT, 0, "constraint", "FILE", "this query selects the root; may repeat"},
    {FLAG_ID, 0, "id", "EXPR", "this μXPath holds at exactly one element; may repeat"},
    {FLAG_PATTERN, 0, "pattern", NULL, "XPaths are XSLT match patterns"},
    {FLAG_ANY_CONTEXT, 0, "any-context", NULL, "relative XPaths start at one arbitrary node"},
    {FLAG_ANY_PREFIX, 0, "any-prefix", NULL, "with --xsd: prefixes may differ from the queries'"},
    {FLAG_ANY_SPACING, 0, "any-spacing", NULL, "with --xsd: listed values may have extra blanks"},
    {FLAG_ANY_TYPE, 0, "any-type", NULL,
     "with --xsd: xsi:type may respell a value or admit a name"},
    {0}};

static const mux_flag view_flags[] = {
    {FLAG_VIEW, 0, "view", "FILE", "a view's query; may repeat"},
    {FLAG_HAS, 0, "has", "REF", "the last view selects this node; may repeat"},
    {FLAG_NODE, 0, "node", "REF", "the node in question (default: list the certain REFs)"},
    {0}};

static const mux_flag lint_flags[] = {
    {FLAG_LINTED_RULES, 0, "rules", "FILE", "for lint: lines of NAME = XPATH"}, {0}};

static const mux_flag output_flags[] = {
    {FLAG_JSON, 0, "json", NULL, "print one JSON object; for lint, one a finding"},
    {FLAG_WITNESS, 0, "witness", "FILE", "also save the example document, if there is one"},
    {FLAG_TIMEOUT, 0, "timeout", "SECONDS", "answer unknown after this long"},
    {FLAG_MAX_MEMORY, 0, "max-memory", "SIZE",
     "answer unknown past this: 500K, 64M, 1G; 64 is 64M"},
    {FLAG_HELP, 'h', "help", NULL, "print this help"},
    {FLAG_VERSION, 0, "version", NULL, "print the version"},
    {0}};

static const mux_flag *const tables[] = {
    query_flags, schema_flags, constraint_flags, view_flags, lint_flags, output_flags, NULL};

static const struct question_form {
    const char *name;
    size_t query_count;
    const char *operands, *meaning;
} forms[] = {
#define X(id, name, count, operands, meaning) {name, count, operands, meaning},
    QUESTIONS(X)
#undef X
};

static int print_usage(void) {
    mux_buffer text = {0};
    mux_buffer_puts(&text, "Usage: muxcheck QUESTION [OPTION...] [QUERY...]\n"
                           "Answer a question about queries, for all XML documents at once.\n\n");
    for (const struct question_form *form = forms; form < forms + QUESTION_COUNT; form++)
        mux_buffer_printf(&text, "  %s %-*s%s\n", form->name, 14 - (int)strlen(form->name),
                          form->operands, form->meaning);
    mux_buffer_puts(
        &text,
        "\nA QUERY is a file (.mx, .xpath, .2wata, .nsta, .mso), -e TEXT or -x TEXT.\n"
        "A REF names one element: self for the root, steps (fchild;right) or a test (@id=\"x\").\n"
        "The answer is yes, no or unknown, with the exit status 0, 1 or 3; an error is 2.\n"
        "lint prints its findings instead, and exits with 1 if there are any.\n");
    int status = mux_buffer_terminate(&text) ? print_help(PROGRAM, text.data, tables)
                                             : print_text(PROGRAM, &text);
    mux_buffer_free(&text);
    return status;
}

static bool take_question(request *r, const char *name, mux_error *error) {
    mux_suggestion suggestion = {.typed = mux_str_of(name)};
    for (r->question = 0; r->question < QUESTION_COUNT; r->question++) {
        if (strcmp(name, forms[r->question].name) == 0)
            return true;
        mux_suggest(&suggestion, forms[r->question].name);
    }
    if (suggestion.best)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "unknown question '%s'; did you mean '%s'?",
                        name, suggestion.best);
    return mux_fail(error, MUX_ERROR_ARGUMENT, "unknown question '%s'; --help lists them", name);
}

static bool take_timeout(request *r, const char *value, mux_error *error) {
    char *end;
    r->most_seconds = strtod(value, &end);
    return (r->most_seconds > 0 && isfinite(r->most_seconds) && !*end) ||
           mux_fail(error, MUX_ERROR_ARGUMENT,
                    "--timeout: expected a number of seconds above 0, found '%s'", value);
}

static bool take_size(request *r, const char *value, mux_error *error) {
    static const char units[] = "kKmMgG";
    char *end;
    double size = strtod(value, &end);
    const char *unit = strchr(units, *end ? *end : 'M');
    if (unit)
        size = ldexp(size, 10 * (int)((unit - units) / 2 + 1));
    bool ended = !*end || !end[1] || strcmp(end + 1, "B") == 0 || strcmp(end + 1, "iB") == 0;
    if (!unit || !ended || !(size >= 1))
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "--max-memory: expected a size such as 64M or 2G, found '%s'", value);
    r->most_bytes = size < (double)(SIZE_MAX / 2) ? (size_t)size : SIZE_MAX / 2;
    return true;
}

static bool take_once(const char **slot, const char *value, const char *what, mux_error *error) {
    if (*slot)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "give only one %s", what);
    *slot = value;
    return true;
}

static bool take_entry(request *r, const char *reference, mux_error *error) {
    if (!r->views.count)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--has must come after its --view");
    return MUX_PUSH(r->entries, (view_entry){r->views.count - 1, reference}) ||
           mux_fail_memory(error);
}

static bool take_schema(request *r, int flag, const char *value, mux_error *error) {
    if (r->new_schema.path)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "give one schema, or for compatible two");
    return take_schema_flag(r->schema.path ? &r->new_schema : &r->schema, flag, value, error);
}

static bool take_flag(request *r, int flag, const char *value, mux_error *error) {
    switch (flag) {
    case FLAG_CONSTRAINT:
        return MUX_PUSH(r->constraints, value) || mux_fail_memory(error);
    case FLAG_ID:
        return MUX_PUSH(r->identifiers, value) || mux_fail_memory(error);
    case FLAG_VIEW:
        return MUX_PUSH(r->views, value) || mux_fail_memory(error);
    case FLAG_DTD:
    case FLAG_XSD:
    case FLAG_SDTD:
        return take_schema(r, flag, value, error);
    case FLAG_ROOT:
        return take_schema_flag(&r->schema, flag, value, error);
    case FLAG_HAS:
        return take_entry(r, value, error);
    case FLAG_NODE:
        return take_once(&r->node, value, "--node", error);
    case FLAG_LINTED_RULES:
        return take_once(&r->rules_path, value, "--rules", error);
    case FLAG_WITNESS:
        return take_once(&r->witness_path, value, "--witness", error);
    case FLAG_ANY_CONTEXT:
        return r->any_context = true;
    case FLAG_ANY_PREFIX:
        return r->any_prefix = true;
    case FLAG_ANY_SPACING:
        return r->any_spacing = true;
    case FLAG_ANY_TYPE:
        return r->any_type = true;
    case FLAG_PATTERN:
        return r->are_patterns = true;
    case FLAG_JSON:
        return r->json = true;
    case FLAG_TIMEOUT:
        return take_timeout(r, value, error);
    case FLAG_MAX_MEMORY:
        return take_size(r, value, error);
    default:
        return take_query_flag(&r->reader, flag, value, error);
    }
}

static bool take_operand(request *r, const char *value, mux_error *error) {
    if (r->question == QUESTION_COUNT)
        return take_question(r, value, error);
    return MUX_PUSH(r->reader.sources, (query_source){QUERY_FILE, value}) || mux_fail_memory(error);
}

static bool check_compatible(const request *r, mux_error *error) {
    if (!r->new_schema.path || r->reader.sources.count || r->schema.language == MUX_SCHEMA_SDTD ||
        r->new_schema.language == MUX_SCHEMA_SDTD)
        return mux_fail(
            error, MUX_ERROR_ARGUMENT,
            "compatible takes the old schema and then the new, each with --dtd or --xsd");
    if (r->constraints.count || r->identifiers.count || r->views.count || r->node || r->any_type ||
        r->rules_path)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "compatible takes no constraints, views, --rules or --any-type");
    return true;
}

static bool check_lint(const request *r, mux_error *error) {
    size_t count = r->reader.sources.count;
    if (count + (r->rules_path != NULL) != 1 ||
        (count && r->reader.sources.items->form != QUERY_FILE))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "lint takes one file, or --rules FILE");
    return !(r->witness_path || r->views.count || r->node) ||
           mux_fail(error, MUX_ERROR_ARGUMENT, "lint takes no --witness, --view or --node");
}

static bool check_request(const request *r, mux_error *error) {
    if (r->question == QUESTION_COUNT)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "no question given; --help lists them");
    if (r->question == QUESTION_COMPATIBLE)
        return check_compatible(r, error);
    if (r->new_schema.path)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "give only one of --dtd, --xsd and --sdtd");
    if (r->question == QUESTION_LINT)
        return check_lint(r, error);
    if (r->rules_path)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--rules goes with lint only");
    static const char *const amounts[] = {"no query", "one query", "two queries"};
    const struct question_form *form = &forms[r->question];
    if (r->reader.sources.count != form->query_count)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "%s takes %s, not %zu%s", form->name,
                        amounts[form->query_count], r->reader.sources.count,
                        form->query_count ? "" : "; give constraints with --constraint");
    if (r->are_patterns && r->any_context)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "give only one of --pattern and --any-context");
    if (r->question != QUESTION_CERTAIN && (r->views.count || r->node))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--view, --has and --node go with certain only");
    if (r->question == QUESTION_CERTAIN && !r->entries.count && !r->node)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "certain needs --node, or a --view with --has");
    return true;
}

int read_request(char **arguments, request *out) {
    *out = (request){
        .question = QUESTION_COUNT, .reader.program = PROGRAM, .schema.with_odd_casts = true};
    mux_flag_reader flags = {tables, .arguments = arguments};
    mux_error error;
    const char *value, *last_bare_entry = NULL;
    for (int flag, last = 0; (flag = mux_flag_next(&flags, &value, &error)) != MUX_FLAG_END;
         last = flag) {
        if (flag == FLAG_HELP || flag == FLAG_VERSION)
            return flag == FLAG_HELP ? print_usage() : print_version(PROGRAM);
        if (flag == MUX_FLAG_OPERAND && last == FLAG_HAS && out->question != QUESTION_COUNT) {
            flag = FLAG_HAS;
            last_bare_entry = value;
        }
        if (flag == MUX_FLAG_ERROR ||
            !(flag == MUX_FLAG_OPERAND ? take_operand(out, value, &error)
                                       : take_flag(out, flag, value, &error)))
            return fail_with(PROGRAM, &error);
    }
    /* In "--has a b Q.mx", only the lack of another query shows that the last is one. */
    bool ends_in_query = !out->reader.sources.count && last_bare_entry &&
                         out->entries.items[out->entries.count - 1].reference == last_bare_entry;
    out->entries.count -= ends_in_query;
    bool ok = (!ends_in_query || take_operand(out, last_bare_entry, &error)) &&
              check_request(out, &error);
    return ok ? REQUEST_READY : fail_with(PROGRAM, &error);
}

void request_free(request *asked) {
    query_reader_free(&asked->reader);
    free(asked->constraints.items);
    free(asked->identifiers.items);
    free(asked->views.items);
    free(asked->entries.items);
}
