#include "frontend/xpath/vocabulary.h"

#include "ir/value/words.h"
#include "runtime/support/suggest.h"

static const struct {
    const char *name;
    uint32_t kinds;
} node_tests[] = {
    {"node", MUX_VIEW_ALL},
    {"text", MUX_TEXT},
    {"comment", MUX_COMMENT},
    {"processing-instruction", MUX_INSTRUCTION},
};

/* The functions that no value test has. */
static const xp_function path_functions[] = {
    {"last", XP_LAST, MUX_TYPE_NUMBER, 0, 0, false},
    {"position", XP_POSITION, MUX_TYPE_NUMBER, 0, 0, false},
    {"id", XP_ID, MUX_TYPE_NODES, 1, 1, false},
    {"lang", XP_LANG, MUX_TYPE_BOOLEAN, 1, 1, false},
    {"sum", XP_SUM, MUX_TYPE_NUMBER, 1, 1, true},
};

enum {
    FUNCTION_PLACES = MUX_COUNT_OF(path_functions) + MUX_TERM_OP_COUNT
};

static bool defaults_to_context(mux_term_op op) {
    return (mux_term_takes_nodes(op) && op != MUX_TERM_COUNT) || op == MUX_TERM_TO_STRING ||
           op == MUX_TERM_TO_NUMBER || op == MUX_TERM_STRING_LENGTH ||
           op == MUX_TERM_NORMALIZE_SPACE;
}

/* False for the places of operators and operands. */
static bool function_at(size_t place, xp_function *function) {
    if (place < MUX_COUNT_OF(path_functions)) {
        *function = path_functions[place];
        return true;
    }
    mux_term_op op = (mux_term_op)(place - MUX_COUNT_OF(path_functions));
    mux_term_syntax syntax = mux_term_syntaxes[op];
    int least = defaults_to_context(op) ? 0 : syntax.least;
    *function = (xp_function){syntax.spelling, op,          mux_term_type(op),
                              least,           syntax.most, mux_term_takes_nodes(op)};
    return mux_term_is_function(op);
}

/* Functions that people bring from elsewhere. */
static const struct {
    const char *name, *origin, *for_commands;
} strangers[] = {
    {"exists", "XPath 2.0; write boolean(...)", NULL},
    {"empty", "XPath 2.0; write not(...)", NULL},
    {"data", "XPath 2.0; write its argument alone", NULL},
    {"element", "XPath 2.0; write *", NULL},
    {"attribute", "XPath 2.0; write @*", NULL},
    {"root", "XPath 2.0; write /", NULL},
    {"replace", "XPath 2.0; test with matches()", NULL},
    {"tokenize", "XPath 2.0; test with matches()", NULL},
    {"string-join", "XPath 2.0; for a list, use a field NAME[]=...",
     "XPath 2.0; for a list, use --field 'NAME[]=...'"},
    {"distinct-values", "XPath 2.0", "XPath 2.0; pipe the matches through sort -u"},
    {"key", "XSLT; write a predicate, as in //item[@id = 'x']", NULL},
    {"current", "XSLT", NULL},
    {"document", "XSLT", "XSLT; give the file as an argument"},
    {"generate-id", "XSLT", NULL},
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
        if (mux_str_is(name, mux_axis_words[*axis]))
            return true;
    if (mux_str_is(name, "namespace"))
        return mux_fail_at(error, MUX_ERROR_UNSUPPORTED, text, (size_t)(name.data - text.data),
                           name.size,
                           "the namespace axis is not supported; test a node with namespace-uri()");
    mux_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < MUX_AXIS_COUNT; i++)
        mux_suggest(&suggestion, mux_axis_words[i]);
    return fail_unknown(text, suggestion, "axis", error);
}

static bool find_function(mux_str name, xp_function *function) {
    for (size_t i = 0; i < FUNCTION_PLACES; i++)
        if (function_at(i, function) && mux_str_is(name, function->name))
            return true;
    return false;
}

static mux_suggestion nearest_node_test(mux_str name) {
    mux_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < MUX_COUNT_OF(node_tests); i++)
        mux_suggest(&suggestion, node_tests[i].name);
    return suggestion;
}

uint32_t mux_xp_kinds(mux_str text, mux_str name, bool advises_flags, mux_error *error) {
    for (size_t i = 0; i < MUX_COUNT_OF(node_tests); i++)
        if (mux_str_is(name, node_tests[i].name))
            return node_tests[i].kinds;
    xp_function function;
    if (find_function(name, &function))
        return mux_fail_at(
            error, MUX_ERROR_QUERY, text, (size_t)(name.data - text.data), name.size,
            "a function cannot be a step in XPath 1.0; call it in a predicate or a %s",
            advises_flags ? "--field" : "field");
    return fail_unknown(text, nearest_node_test(name), "node test", error);
}

static bool fail_function(mux_str text, mux_str name, bool advises_flags, mux_error *error) {
    for (size_t i = 0; i < MUX_COUNT_OF(strangers); i++)
        if (mux_str_is(name, strangers[i].name))
            return mux_fail_at(error, MUX_ERROR_UNSUPPORTED, text, (size_t)(name.data - text.data),
                               name.size, "%s() belongs to %s", strangers[i].name,
                               advises_flags && strangers[i].for_commands
                                   ? strangers[i].for_commands
                                   : strangers[i].origin);
    mux_suggestion suggestion = nearest_node_test(name);
    xp_function function;
    for (size_t i = 0; i < FUNCTION_PLACES; i++)
        if (function_at(i, &function))
            mux_suggest(&suggestion, function.name);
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

bool mux_xp_function(mux_str text, mux_str name, size_t arguments, bool advises_flags,
                     xp_function *function, mux_error *error) {
    if (!find_function(name, function))
        return fail_function(text, name, advises_flags, error);
    if (arguments >= (size_t)function->least &&
        (function->most < 0 || arguments <= (size_t)function->most))
        return true;
    fail_arity(text, name, function, arguments, error);
    return false;
}
