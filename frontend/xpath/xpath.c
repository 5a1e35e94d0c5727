/* XPath as a query, and as a field of one. */
#include "frontend/entry.h"
#include "frontend/lexical.h"
#include "frontend/xpath/parser.h"
#include "ir/path/fields.h"
#include "ir/path/query.h"

static bool parse_xpath(mux_logic *logic, mux_str text, const mux_parse_options *options,
                        mux_selection *selection, mux_error *error) {
    xp_compiler c = {logic, text, error, .view = MUX_VIEW_BASE};
    xp_expr *expr = mux_xp_parse(&c, text.size - mux_skip_bom(text).size, options, false);
    mux_selection result = {0};
    if (expr && !xp_selects_nodes(expr) && !(options && options->allows_values))
        mux_xp_fail(&c, MUX_ERROR_UNSUPPORTED, expr->source,
                    "a set of nodes is needed here; for a test on the document, write "
                    "/self::node()[boolean(%.*s)]",
                    MUX_STR_ARG(expr->source));
    else if (expr)
        result = mux_xp_query(&c, expr, options ? options->context : MUX_FALSE);
    if (!mux_xp_end(&c))
        return false;
    *selection = result;
    return true;
}

/* The field of that name within `parent`, both from 1; 0 if there is none. */
static uint32_t find_field(const mux_outline *outline, uint32_t parent, mux_str name) {
    for (uint32_t i = 0; i < outline->field_count; i++)
        if (outline->fields[i].parent == parent && mux_str_equal(outline->fields[i].name, name))
            return i + 1;
    return 0;
}

/* field = { NAME "[]." } NAME [ "[]" ] "=" expr. Returns where the expression starts, or 0. */
static size_t read_name(mux_str text, const mux_outline *outline, mux_field *field,
                        mux_error *error) {
    const char *equals = text.size ? memchr(text.data, '=', text.size) : NULL;
    size_t start = 0, end = equals ? (size_t)(equals - text.data) : 0;
    for (const char *dot; end && (dot = memmem(text.data + start, end - start, "[].", 3));
         start = (size_t)(dot - text.data) + 3) {
        mux_str name = {text.data + start, (size_t)(dot - text.data) - start};
        field->parent = find_field(outline, field->parent, name);
        if (!field->parent || !outline->fields[field->parent - 1].is_array)
            return mux_fail_at(error, MUX_ERROR_QUERY, text, start, name.size + 2,
                               "give the field %.*s[] first", MUX_STR_ARG(name));
    }
    field->is_array = end >= start + 2 && memcmp(text.data + end - 2, "[]", 2) == 0;
    field->name = (mux_str){text.data + start, end - start - (field->is_array ? 2 : 0)};
    if (!field->name.size || memchr(field->name.data, '[', field->name.size))
        return mux_fail_at(error, MUX_ERROR_QUERY, text, 0, text.size,
                           "expected NAME=XPATH or NAME[]=XPATH");
    if (find_field(outline, field->parent, field->name))
        return mux_fail_at(error, MUX_ERROR_QUERY, text, start, field->name.size,
                           "there is already a field named '%.*s'", MUX_STR_ARG(field->name));
    return end + 1;
}

static bool has_fields(const mux_outline *outline, uint32_t parent) {
    for (size_t i = 0; i < outline->field_count; i++)
        if (outline->fields[i].parent == parent)
            return true;
    return false;
}

static bool is_at_value(const mux_selection *selection, uint32_t parent) {
    return parent && selection->field_sources[parent - 1].gives_values;
}

/* With its first nested field, an array of strings becomes one of objects, and is lowered again. */
static bool open_parent(mux_selection *selection, uint32_t parent, const mux_parse_options *options,
                        mux_error *error) {
    if (!parent || has_fields(&selection->outline, parent))
        return true;
    const mux_field_source *source = &selection->field_sources[parent - 1];
    mux_parse_options quiet = options ? *options : (mux_parse_options){0};
    quiet.warning = NULL;
    mux_error fault;
    xp_compiler c = {selection->logic, source->text, &fault, .view = MUX_VIEW_BASE};
    xp_expr *expr =
        mux_xp_parse(&c, source->start, &quiet,
                     is_at_value(selection, selection->outline.fields[parent - 1].parent));
    if (expr)
        *selection = mux_xp_open_field(&c, *selection, parent - 1, expr);
    return mux_xp_end(&c) || mux_fail(error, fault.code, "%s", fault.message);
}

static bool parse_field(mux_logic *logic, mux_str text, const mux_parse_options *options,
                        mux_selection *selection, mux_error *error) {
    if (selection->outline.shape != MUX_SHAPE_NODES)
        return mux_fail(error, MUX_ERROR_UNSUPPORTED,
                        "a field is read from a node, and the query gives values");
    mux_field field = {0};
    mux_selection result = *selection;
    size_t start = read_name(text, &result.outline, &field, error);
    if (!start || !open_parent(&result, field.parent, options, error))
        return false;
    xp_compiler c = {logic, text, error, .view = MUX_VIEW_BASE};
    xp_expr *expr = mux_xp_parse(&c, start, options, is_at_value(&result, field.parent));
    if (expr)
        result = mux_xp_add_field(&c, result, field, start, expr);
    if (!mux_xp_end(&c))
        return false;
    *selection = result;
    return true;
}

bool mux_parse_xpath(mux_logic *logic, mux_str text, const mux_parse_options *options,
                     mux_selection *selection, mux_error *error) {
    return mux_enter_parser(parse_xpath, logic, text, options, selection, error);
}

/* A nested field has its parent parsed again, which may be of any depth. */
bool mux_parse_field(mux_str text, const mux_parse_options *options, mux_selection *selection,
                     mux_error *error) {
    bool is_nested = text.size && memmem(text.data, text.size, "[].", 3);
    return mux_enter_parser_for(is_nested ? (mux_str){0} : text, parse_field, selection->logic,
                                text, options, selection, error);
}
