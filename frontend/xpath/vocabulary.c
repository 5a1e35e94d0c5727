#include "frontend/xpath/vocabulary.h"

#include "ir/value/words.h"
#include "runtime/support/suggest.h"

#define FAIL(code, ...) \
    mux_fail_at(error, code, text, (size_t)(name.data - text.data), name.size, __VA_ARGS__)

static const struct {
    const char *name;
    uint32_t kinds;
} node_tests[] = {
    {"node", MUX_VIEW_ALL},          {"text", MUX_TEXT},
    {"comment", MUX_COMMENT},        {"processing-instruction", MUX_INSTRUCTION},
    {"element", MUX_ELEMENT},        {"attribute", MUX_ATTRIBUTE},
    {"document-node", MUX_DOCUMENT},
};

static const char *const types[] = {
    [MUX_ITEM_STRING] = "xs:string",     [MUX_ITEM_BOOLEAN] = "xs:boolean",
    [MUX_ITEM_INTEGER] = "xs:integer",   [MUX_ITEM_DECIMAL] = "xs:decimal",
    [MUX_ITEM_DOUBLE] = "xs:double",     [MUX_ITEM_DATE] = "xs:date",
    [MUX_ITEM_DATE_TIME] = "xs:dateTime"};

/* Functions of XSLT and later XPath that mux lacks, and what to say of them. */
static const struct {
    const char *names, *reason, *for_commands;
} unsupported[] = {
    {"key", "belongs to XSLT; write a predicate, as in //item[@id = 'x']", NULL},
    {"current|generate-id|format-number|system-property|unparsed-entity-uri|element-available|"
     "function-available",
     "belongs to XSLT", NULL},
    {"document|doc|collection", "reads other documents, which is not supported",
     "reads other documents, which is not supported; give the file as an argument"},
    {"schema-element|schema-attribute|nilled", "needs schema-aware types, which are not supported",
     NULL},
    {"years-from-duration|months-from-duration|days-from-duration|hours-from-duration|minutes-from-"
     "duration|seconds-from-duration|"
     "timezone-from-date|timezone-from-dateTime|adjust-date-to-timezone|adjust-dateTime-to-"
     "timezone|implicit-timezone",
     "needs durations, which are not supported", NULL},
    {"default-collation", "needs collations, which are not supported", NULL},
    {"current-date|current-dateTime|current-time", "is not supported; give the time as a parameter",
     NULL},
    {"function", "would be a user-defined function, which is not supported", NULL},
};

/* The functions in which one more argument would name a collation. */
static const char collated[] = "compare|contains|starts-with|ends-with|substring-before|substring-"
                               "after|index-of|distinct-values|deep-equal|min|max";

static bool fail_unknown(mux_str text, mux_suggestion suggestion, const char *what,
                         mux_error *error) {
    mux_str name = suggestion.typed;
    if (!suggestion.best)
        return FAIL(MUX_ERROR_QUERY, "unknown %s '%.*s'", what, MUX_STR_ARG(name));
    return FAIL(MUX_ERROR_QUERY, "unknown %s '%.*s'; did you mean '%s'?", what, MUX_STR_ARG(name),
                suggestion.best);
}

bool mux_xp_axis(mux_str text, mux_str name, mux_axis *axis, mux_error *error) {
    mux_suggestion suggestion = {.typed = name};
    for (*axis = 0; *axis <= XP_AXIS_NAMESPACE; ++*axis) {
        const char *word = *axis == XP_AXIS_NAMESPACE ? "namespace" : mux_axis_words[*axis];
        if (mux_str_is(name, word))
            return true;
        mux_suggest(&suggestion, word);
    }
    return fail_unknown(text, suggestion, "axis", error);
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
    return error && fail_unknown(text, nearest_node_test(name), "node test", error);
}

bool mux_xp_type(mux_str text, mux_str name, uint32_t *type, mux_error *error) {
    for (*type = MUX_ITEM_STRING; *type < MUX_COUNT_OF(types); ++*type)
        if (mux_str_is(name, types[*type]))
            return true;
    if (mux_str_is_among(name, mux_str_of("xs:duration|xs:dayTimeDuration|xs:yearMonthDuration")))
        return FAIL(MUX_ERROR_UNSUPPORTED, "durations are not supported");
    return FAIL(MUX_ERROR_UNSUPPORTED,
                "the type %.*s is not supported, nor are schema-aware types; there are xs:string, "
                "boolean, integer, decimal, double, date and dateTime",
                MUX_STR_ARG(name));
}

static bool fail_function(mux_str text, mux_str name, mux_str local, bool advises_flags,
                          mux_error *error) {
    for (size_t i = 0; i < MUX_COUNT_OF(unsupported); i++)
        if (mux_str_is_among(local, mux_str_of(unsupported[i].names)))
            return FAIL(MUX_ERROR_UNSUPPORTED, "%.*s() %s", MUX_STR_ARG(name),
                        advises_flags && unsupported[i].for_commands ? unsupported[i].for_commands
                                                                     : unsupported[i].reason);
    if (memchr(local.data, ':', local.size))
        return FAIL(MUX_ERROR_UNSUPPORTED,
                    "%.*s() is an extension or a user-defined function, which is not supported",
                    MUX_STR_ARG(name));
    mux_suggestion suggestion = nearest_node_test(name);
    for (size_t op = 0; op < MUX_EXPR_OP_COUNT; op++)
        if (mux_operations[op].name)
            mux_suggest(&suggestion, mux_operations[op].name);
    return fail_unknown(text, suggestion, "function", error);
}

static bool check_arity(mux_str text, mux_str name, mux_operation function, size_t arguments,
                        mux_error *error) {
    if (arguments >= (size_t)function.least && arguments <= (size_t)function.most)
        return true;
    if (function.name && arguments == (size_t)function.most + 1 &&
        mux_str_is_among(mux_str_of(function.name), mux_str_of(collated)))
        return FAIL(MUX_ERROR_UNSUPPORTED,
                    "collations are not supported, so %s() takes %d argument%s", function.name,
                    function.most, function.most == 1 ? "" : "s");
    if (function.most > function.least)
        return FAIL(MUX_ERROR_QUERY, "%.*s() takes %d %s %d arguments, not %zu", MUX_STR_ARG(name),
                    function.least, function.most > function.least + 1 ? "to" : "or", function.most,
                    arguments);
    return FAIL(MUX_ERROR_QUERY, "%.*s() takes %s%d argument%s, not %zu", MUX_STR_ARG(name),
                function.most < 0 ? "at least " : "", function.least,
                function.least == 1 ? "" : "s", arguments);
}

static bool has_prefix(mux_str name, const char *prefix) {
    return name.size > strlen(prefix) && memcmp(name.data, prefix, strlen(prefix)) == 0;
}

bool mux_xp_function(mux_str text, mux_str name, size_t arguments, bool advises_flags,
                     xp_expr *call, mux_error *error) {
    if (has_prefix(name, "xs:") || mux_str_is(name, "mx")) {
        call->op = mux_str_is(name, "mx") ? XP_FORMULA : MUX_EXPR_CAST;
        call->text = mux_str_of("?");
        return (call->op == XP_FORMULA || mux_xp_type(text, name, &call->variant, error)) &&
               check_arity(text, name, mux_operations[MUX_EXPR_CAST], arguments, error);
    }
    mux_str local = has_prefix(name, "fn:") ? (mux_str){name.data + 3, name.size - 3} : name;
    for (call->op = 0; call->op < MUX_EXPR_OP_COUNT; call->op++)
        if (mux_operations[call->op].name && mux_str_is(local, mux_operations[call->op].name))
            return check_arity(text, name, mux_operations[call->op], arguments, error);
    return fail_function(text, name, local, advises_flags, error);
}
