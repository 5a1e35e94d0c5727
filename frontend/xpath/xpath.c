/* XPath as a query, and as a field of one. */
#include "frontend/entry.h"
#include "frontend/lexical.h"
#include "frontend/xpath/parser.h"
#include "ir/path/fields.h"
#include "ir/path/query.h"

static void refuse_value(xp_compiler *c, const xp_expr *expr) {
    const xp_expr *argument = expr->operands;
    if (!c->logic->advises_flags)
        mux_xp_refuse(c, expr->source,
                      "a query selects nodes; select those that this value depends on, and read "
                      "them from the result");
    else if (expr->op == MUX_TERM_COUNT)
        mux_xp_refuse(c, expr->source, "a query selects nodes; to count them, give -c and %.*s",
                      MUX_STR_ARG(argument->source));
    else if (expr->op == MUX_TERM_TO_STRING && argument->type == MUX_TYPE_NODES)
        mux_xp_refuse(c, expr->source, "a query selects nodes; for their text, give -t and %.*s",
                      MUX_STR_ARG(argument->source));
    else if (expr->type == MUX_TYPE_BOOLEAN)
        mux_xp_refuse(c, expr->source,
                      "a query selects nodes; for a yes or no, give -q and /self::node()[%.*s]",
                      MUX_STR_ARG(expr->source));
    else
        mux_xp_refuse(c, expr->source,
                      "a query selects nodes; for a value, give -x / and --field NAME=%.*s",
                      MUX_STR_ARG(expr->source));
}

static bool parse_xpath(mux_logic *logic, mux_str text, const mux_parse_options *options,
                        mux_selection *selection, mux_error *error) {
    xp_compiler c = {logic, text, error, .view = MUX_VIEW_BASE};
    xp_expr *expr = mux_xp_parse(&c, text.size - mux_skip_bom(text).size, options);
    mux_selection result = {0};
    if (expr && expr->type != MUX_TYPE_NODES)
        refuse_value(&c, expr);
    else if (expr)
        result = mux_xp_query(&c, expr, options ? options->context : MUX_FALSE);
    if (!mux_xp_end(&c))
        return false;
    *selection = result;
    return true;
}

/* field = NAME [ "[]" ] "=" expr. Returns where the expression starts, or 0. */
static size_t read_name(mux_str text, const mux_outline *outline, mux_field *field,
                        mux_error *error) {
    const char *equals = text.size ? memchr(text.data, '=', text.size) : NULL;
    size_t end = equals ? (size_t)(equals - text.data) : 0;
    field->is_array = end >= 2 && memcmp(text.data + end - 2, "[]", 2) == 0;
    field->name = (mux_str){text.data, field->is_array ? end - 2 : end};
    if (!field->name.size || memchr(text.data, '[', field->name.size))
        return mux_fail_at(error, MUX_ERROR_QUERY, text, 0, text.size,
                           "expected NAME=XPATH or NAME[]=XPATH");
    for (size_t i = 0; i < outline->field_count; i++)
        if (mux_str_equal(outline->fields[i].name, field->name))
            return mux_fail_at(error, MUX_ERROR_QUERY, text, 0, field->name.size,
                               "there is already a field named '%.*s'", MUX_STR_ARG(field->name));
    return end + 1;
}

static bool parse_field(mux_logic *logic, mux_str text, const mux_parse_options *options,
                        mux_selection *selection, mux_error *error) {
    mux_field field = {0};
    size_t start = read_name(text, &selection->outline, &field, error);
    if (!start)
        return false;
    xp_compiler c = {logic, text, error, .view = MUX_VIEW_BASE};
    xp_expr *expr = mux_xp_parse(&c, start, options);
    mux_selection result = expr ? mux_xp_add_field(&c, *selection, field, expr) : *selection;
    if (!mux_xp_end(&c))
        return false;
    *selection = result;
    return true;
}

bool mux_parse_xpath(mux_logic *logic, mux_str text, const mux_parse_options *options,
                     mux_selection *selection, mux_error *error) {
    return mux_enter_parser(parse_xpath, logic, text, options, selection, error);
}

bool mux_parse_field(mux_str text, const mux_parse_options *options, mux_selection *selection,
                     mux_error *error) {
    return mux_enter_parser(parse_field, selection->logic, text, options, selection, error);
}
