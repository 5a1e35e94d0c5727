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
    FLAG_MAX_MEMORY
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
    {0}};

static const mux_flag *const tables[] = {query_flags, schema_flags, constraint_flags, view_flags,
                                         lint_flags,  output_flags, mux_common_flags, NULL};

static const char usage[] =
    "Usage: muxcheck QUESTION [OPTION...] [QUERY...]\n"
    "Answer a question about queries, for all XML documents at once.\n"
    "\n"
    "  sat Q          does Q select a node in some document?\n"
    "  subset A B     does B select every node that A does?\n"
    "  equiv A B      do A and B select the same nodes?\n"
    "  disjoint A B   is no node selected by both?\n"
    "  consistent     can a document meet all the constraints?\n"
    "  implies Q      do the constraints make Q select the root?\n"
    "  certain Q      given what the views have, must Q select the node?\n"
    "  lint FILE      which XSLT or Schematron rules do nothing, or clash?\n"
    "  compatible     does the second schema accept all that the first does?\n"
    "\n"
    "A QUERY is a file (.mx, .xpath, .2wata, .nsta, .mso), -e TEXT or -x TEXT.\n"
    "A REF names one element: self for the root, steps (fchild;right) or a test (@id=\"x\").\n"
    "The answer is yes, no or unknown, with the exit status 0, 1 or 3; an error is 2.\n"
    "lint prints its findings instead, and exits with 1 if there are any.\n";

/* In the order of `question`. */
static const struct question_form {
    const char *name;
    size_t query_count;
} forms[QUESTION_COUNT] = {{"sat", 1},      {"subset", 2},     {"equiv", 2},
                           {"disjoint", 2}, {"consistent", 0}, {"implies", 1},
                           {"certain", 1},  {"lint", 1},       {"compatible", 0}};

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

/* "--has a b" is short for "--has a --has b", so an operand's meaning depends on the flag before.
 */
typedef struct request_reader {
    request *request;
    bool follows_has;
    const char *last_bare_entry;
} request_reader;

static bool take_argument(void *context, int flag, const char *value, mux_error *error) {
    request_reader *reader = context;
    request *r = reader->request;
    if (flag == MUX_FLAG_OPERAND && reader->follows_has && r->question != QUESTION_COUNT) {
        flag = FLAG_HAS;
        reader->last_bare_entry = value;
    }
    reader->follows_has = flag == FLAG_HAS;
    return flag == MUX_FLAG_OPERAND ? take_operand(r, value, error)
                                    : take_flag(r, flag, value, error);
}

bool read_request(char **arguments, request *out, int *status) {
    static const command_line line = {usage, tables, NULL, take_argument};
    *out = (request){.question = QUESTION_COUNT, .schema.with_odd_casts = true};
    request_reader reader = {.request = out};
    if (!read_arguments(&line, arguments, &reader, status))
        return false;
    /* In "--has a b Q.mx", only the lack of another query shows that the last is one. */
    const char *last = reader.last_bare_entry;
    bool ends_in_query = !out->reader.sources.count && last &&
                         out->entries.items[out->entries.count - 1].reference == last;
    out->entries.count -= ends_in_query;
    mux_error error;
    return ((!ends_in_query || take_operand(out, last, &error)) && check_request(out, &error)) ||
           report_error(&error);
}

void request_free(request *asked) {
    query_reader_free(&asked->reader);
    free(asked->constraints.items);
    free(asked->identifiers.items);
    free(asked->views.items);
    free(asked->entries.items);
}
