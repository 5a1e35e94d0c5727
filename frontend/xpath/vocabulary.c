/* The names of axes, node tests and functions, and advice on those that are wrong. */
#include "frontend/xpath/syntax.h"
#include "runtime/support/suggest.h"

static const char *const axes[MUX_AXIS_COUNT] = {
    [MUX_AXIS_SELF] = "self",
    [MUX_AXIS_CHILD] = "child",
    [MUX_AXIS_PARENT] = "parent",
    [MUX_AXIS_DESCENDANT] = "descendant",
    [MUX_AXIS_DESCENDANT_OR_SELF] = "descendant-or-self",
    [MUX_AXIS_ANCESTOR] = "ancestor",
    [MUX_AXIS_ANCESTOR_OR_SELF] = "ancestor-or-self",
    [MUX_AXIS_FOLLOWING_SIBLING] = "following-sibling",
    [MUX_AXIS_PRECEDING_SIBLING] = "preceding-sibling",
    [MUX_AXIS_FOLLOWING] = "following",
    [MUX_AXIS_PRECEDING] = "preceding",
    [MUX_AXIS_ATTRIBUTE] = "attribute",
};

static const struct {
    const char *name;
    uint32_t kinds;
} node_tests[] = {
    {"node", MUX_VIEW_ALL},
    {"text", MUX_TEXT},
    {"comment", MUX_COMMENT},
    {"processing-instruction", MUX_INSTRUCTION},
};

/* One that takes 0 or 1 arguments defaults to the context node. */
static const xp_function functions[] = {
    {"last", XP_LAST, XP_NUMBER, 0, 0, false},
    {"position", XP_POSITION, XP_NUMBER, 0, 0, false},
    {"count", MUX_TERM_COUNT, XP_NUMBER, 1, 1, true},
    {"id", XP_ID, XP_NODES, 1, 1, false},
    {"local-name", MUX_TERM_LOCAL_NAME, XP_STRING, 0, 1, true},
    {"namespace-uri", MUX_TERM_NAMESPACE_URI, XP_STRING, 0, 1, true},
    {"name", MUX_TERM_NAME, XP_STRING, 0, 1, true},
    {"string", MUX_TERM_TO_STRING, XP_STRING, 0, 1, false},
    {"concat", MUX_TERM_CONCAT, XP_STRING, 2, -1, false},
    {"starts-with", MUX_TERM_STARTS_WITH, XP_BOOLEAN, 2, 2, false},
    {"ends-with", MUX_TERM_ENDS_WITH, XP_BOOLEAN, 2, 2, false},
    {"contains", MUX_TERM_CONTAINS, XP_BOOLEAN, 2, 2, false},
    {"matches", MUX_TERM_MATCHES, XP_BOOLEAN, 2, 3, false},
    {"substring-before", MUX_TERM_SUBSTRING_BEFORE, XP_STRING, 2, 2, false},
    {"substring-after", MUX_TERM_SUBSTRING_AFTER, XP_STRING, 2, 2, false},
    {"substring", MUX_TERM_SUBSTRING, XP_STRING, 2, 3, false},
    {"string-length", MUX_TERM_STRING_LENGTH, XP_NUMBER, 0, 1, false},
    {"normalize-space", MUX_TERM_NORMALIZE_SPACE, XP_STRING, 0, 1, false},
    {"translate", MUX_TERM_TRANSLATE, XP_STRING, 3, 3, false},
    {"lower-case", MUX_TERM_LOWER_CASE, XP_STRING, 1, 1, false},
    {"upper-case", MUX_TERM_UPPER_CASE, XP_STRING, 1, 1, false},
    {"boolean", MUX_TERM_TO_BOOLEAN, XP_BOOLEAN, 1, 1, false},
    {"not", MUX_TERM_NOT, XP_BOOLEAN, 1, 1, false},
    {"true", MUX_TERM_TRUE, XP_BOOLEAN, 0, 0, false},
    {"false", MUX_TERM_FALSE, XP_BOOLEAN, 0, 0, false},
    {"lang", XP_LANG, XP_BOOLEAN, 1, 1, false},
    {"number", MUX_TERM_TO_NUMBER, XP_NUMBER, 0, 1, false},
    {"sum", XP_SUM, XP_NUMBER, 1, 1, true},
    {"floor", MUX_TERM_FLOOR, XP_NUMBER, 1, 1, false},
    {"ceiling", MUX_TERM_CEILING, XP_NUMBER, 1, 1, false},
    {"round", MUX_TERM_ROUND, XP_NUMBER, 1, 1, false},
};

/* Functions that people bring from elsewhere. */
static const char *const strangers[][2] = {
    {"exists", "XPath 2.0; write boolean(...)"},
    {"empty", "XPath 2.0; write not(...)"},
    {"data", "XPath 2.0; write its argument alone"},
    {"element", "XPath 2.0; write *"},
    {"attribute", "XPath 2.0; write @*"},
    {"root", "XPath 2.0; write /"},
    {"replace", "XPath 2.0; test with matches()"},
    {"tokenize", "XPath 2.0; test with matches()"},
    {"string-join", "XPath 2.0; for a list, use --field 'NAME[]=...'"},
    {"distinct-values", "XPath 2.0; pipe the matches through sort -u"},
    {"key", "XSLT; write a predicate, as in //item[@id = 'x']"},
    {"current", "XSLT"},
    {"document", "XSLT; give the file as an argument"},
    {"generate-id", "XSLT"},
};

static bool fail_unknown(mux_str text, mux_suggestion name, const char *what, mux_error *error) {
    size_t offset = (size_t)(name.typed.data - text.data);
    if (!name.best)
        return mux_fail_at(error, MUX_ERROR_QUERY, text, offset, name.typed.size,
                           "unknown %s '%.*s'", what, MUX_STR_ARG(name.typed));
    return mux_fail_at(error, MUX_ERROR_QUERY, text, offset, name.typed.size,
                       "unknown %s '%.*s'; did you mean '%s'?", what, MUX_STR_ARG(name.typed),
                       name.best);
}

bool mux_xp_axis(mux_str text, mux_str name, mux_axis *axis, mux_error *error) {
    for (*axis = 0; *axis < MUX_AXIS_COUNT; ++*axis)
        if (mux_str_is(name, axes[*axis]))
            return true;
    if (mux_str_is(name, "namespace"))
        return mux_fail_at(error, MUX_ERROR_UNSUPPORTED, text, (size_t)(name.data - text.data),
                           name.size,
                           "the namespace axis is not supported; test a node with namespace-uri()");
    mux_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < MUX_AXIS_COUNT; i++)
        mux_suggest(&suggestion, axes[i]);
    return fail_unknown(text, suggestion, "axis", error);
}

static const xp_function *find_function(mux_str name) {
    for (size_t i = 0; i < MUX_COUNT_OF(functions); i++)
        if (mux_str_is(name, functions[i].name))
            return &functions[i];
    return NULL;
}

static mux_suggestion nearest_node_test(mux_str name) {
    mux_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < MUX_COUNT_OF(node_tests); i++)
        mux_suggest(&suggestion, node_tests[i].name);
    return suggestion;
}

uint32_t mux_xp_kinds(mux_str text, mux_str name, mux_error *error) {
    for (size_t i = 0; i < MUX_COUNT_OF(node_tests); i++)
        if (mux_str_is(name, node_tests[i].name))
            return node_tests[i].kinds;
    if (find_function(name))
        return mux_fail_at(
            error, MUX_ERROR_QUERY, text, (size_t)(name.data - text.data), name.size,
            "a function cannot be a step in XPath 1.0; call it in a predicate or a --field");
    return fail_unknown(text, nearest_node_test(name), "node test", error);
}

static bool fail_function(mux_str text, mux_str name, mux_error *error) {
    for (size_t i = 0; i < MUX_COUNT_OF(strangers); i++)
        if (mux_str_is(name, strangers[i][0]))
            return mux_fail_at(error, MUX_ERROR_UNSUPPORTED, text, (size_t)(name.data - text.data),
                               name.size, "%s() belongs to %s", strangers[i][0], strangers[i][1]);
    mux_suggestion suggestion = nearest_node_test(name);
    for (size_t i = 0; i < MUX_COUNT_OF(functions); i++)
        mux_suggest(&suggestion, functions[i].name);
    return fail_unknown(text, suggestion, "function", error);
}

static void fail_arity(mux_str text, mux_str name, const xp_function *function, size_t arguments,
                       mux_error *error) {
    size_t offset = (size_t)(name.data - text.data);
    if (function->most > function->least)
        mux_fail_at(error, MUX_ERROR_QUERY, text, offset, name.size,
                    "%s() takes %d or %d arguments, not %zu", function->name, function->least,
                    function->most, arguments);
    else
        mux_fail_at(error, MUX_ERROR_QUERY, text, offset, name.size,
                    "%s() takes %s%d argument%s, not %zu", function->name,
                    function->most < 0 ? "at least " : "", function->least,
                    function->least == 1 ? "" : "s", arguments);
}

const xp_function *mux_xp_function(mux_str text, mux_str name, size_t arguments, mux_error *error) {
    const xp_function *function = find_function(name);
    if (!function)
        fail_function(text, name, error);
    else if (arguments < (size_t)function->least ||
             (function->most >= 0 && arguments > (size_t)function->most))
        fail_arity(text, name, function, arguments, error);
    else
        return function;
    return NULL;
}
