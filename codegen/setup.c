#include "codegen/setup.h"

#include "frontend/schematron/select.h"
#include "ir/logic/cost.h"
#include "ir/schema/constraint.h"
#include "runtime/bytes/source.h"
#include "runtime/support/stack.h"

static const struct language {
    const char *ending;
    mux_parser *parse;
} languages[] = {
    [MUX_LANGUAGE_MX] = {".mx", mux_parse_mx},
    [MUX_LANGUAGE_XPATH] = {".xpath", mux_parse_xpath},
    [MUX_LANGUAGE_WATA] = {".2wata", mux_parse_wata},
    [MUX_LANGUAGE_NSTA] = {".nsta", mux_parse_nsta},
    [MUX_LANGUAGE_MSO] = {".mso", mux_parse_mso},
    [MUX_LANGUAGE_RULES] = {".rules", mux_parse_rules},
    [MUX_LANGUAGE_SCHEMATRON] = {".sch", NULL},
};

mux_language mux_language_of_file(const char *path) {
    const char *ending = strrchr(path, '.');
    for (mux_language language = MUX_LANGUAGE_MX; ending && language < MUX_COUNT_OF(languages);
         language++)
        if (languages[language].ending && strcmp(ending, languages[language].ending) == 0)
            return language;
    return MUX_LANGUAGE_MX;
}

bool mux_decode_query_file(mux_logic *logic, mux_str bytes, mux_str *text, mux_error *error) {
    mux_source source = {0};
    bool ok = mux_source_open_memory(&source, bytes, error) &&
              mux_source_decode_unicode(&source, error) && mux_source_fill_all(&source, error);
    *text = mux_arena_str(&logic->arena, ok ? source.window : mux_str_of(""));
    mux_source_free(&source);
    return ok && mux_logic_check(logic, error);
}

/* Only μXPath keeps its bindings itself, with those that it declares. */
static bool keep_bindings(mux_selection *selection, const mux_parse_options *options,
                          mux_error *error) {
    return selection->outline.bindings.count || mux_keep_bindings(selection, options, error);
}

static bool check_cost(const mux_selection *selection, mux_str text,
                       const mux_parse_options *options, mux_error *error) {
    mux_cost cost = {.growth = MUX_LINEAR};
    if (options && options->must_be_linear && !mux_find_cost(selection, &cost, error))
        return false;
    if (cost.growth == MUX_LINEAR)
        return true;
    /* An XPath may also lie within μXPath, or be that of the field around this one. */
    if (!mux_str_equal(cost.query, text))
        return mux_fail(error, MUX_ERROR_UNSUPPORTED, "%.*s is not proved linear: %s",
                        MUX_STR_ARG(cost.source), cost.reason);
    return mux_fail_at(error, MUX_ERROR_UNSUPPORTED, text,
                       (size_t)(cost.source.data - cost.query.data), cost.source.size,
                       "not proved linear: %s", cost.reason);
}

bool mux_select_by_text(mux_logic *logic, mux_language language, mux_str text,
                        const mux_parse_options *options, mux_selection *selection,
                        mux_error *error) {
    if (language >= MUX_COUNT_OF(languages) || !languages[language].parse)
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        mux_is_schema_language(language) || language == MUX_LANGUAGE_SCHEMATRON
                            ? "a schema is read from a file"
                            : "name the query's language");
    return languages[language].parse(logic, text, options, selection, error) &&
           keep_bindings(selection, options, error) && check_cost(selection, text, options, error);
}

typedef struct schema_call {
    mux_logic *logic;
    const mux_schema_source *source;
    mux_schema_scope scope;
    mux_selection *selection;
    mux_error *error;
    bool ok;
} schema_call;

static void select_by_schema(void *argument) {
    schema_call *call = argument;
    mux_schema *schema = mux_schema_read(call->source, call->error);
    call->ok = schema && mux_schema_constraint(call->logic, schema, call->scope, call->selection,
                                               call->error);
    mux_schema_free(schema);
}

bool mux_select_by_schema(mux_logic *logic, const mux_schema_source *source, bool elements_only,
                          mux_selection *selection, mux_error *error) {
    schema_call call = {
        logic,     source, elements_only ? MUX_SCHEMA_ELEMENTS : MUX_SCHEMA_STRUCTURE,
        selection, error,  false};
    mux_call_with_stack((mux_str){0}, select_by_schema, &call);
    return call.ok;
}

typedef struct schematron_call {
    mux_logic *logic;
    const char *path, *phase;
    mux_selection *selection;
    mux_error *error;
    bool ok;
} schematron_call;

static void select_by_schematron(void *argument) {
    schematron_call *call = argument;
    mux_schematron schema;
    call->ok = mux_schematron_read(call->path, call->phase, &schema, call->error) &&
               mux_schematron_select(call->logic, &schema, call->selection, call->error);
    mux_schematron_free(&schema);
}

bool mux_select_by_schematron(mux_logic *logic, const char *path, const char *phase,
                              const mux_parse_options *options, mux_selection *selection,
                              mux_error *error) {
    schematron_call call = {logic, path, phase, selection, error, false};
    mux_call_with_stack((mux_str){0}, select_by_schematron, &call);
    return call.ok && check_cost(selection, (mux_str){0}, options, error);
}

bool mux_select_field(mux_str text, const mux_parse_options *options, mux_selection *selection,
                      mux_error *error) {
    if (selection->outline.rule_count)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "rules have no fields");
    return mux_parse_field(text, options, selection, error) &&
           keep_bindings(selection, options, error) && check_cost(selection, text, options, error);
}

static mux_str without_brackets(mux_str name) {
    bool has_them = name.size >= 2 && memcmp(name.data + name.size - 2, "[]", 2) == 0;
    return (mux_str){name.data, name.size - (has_them ? 2 : 0)};
}

bool mux_set_field_type(mux_selection *selection, mux_str name, mux_column_type type,
                        mux_error *error) {
    mux_outline *outline = &selection->outline;
    mux_field *fields = (mux_field *)outline->fields, *found = NULL; /* the logic's own copy */
    for (size_t i = 0; i < outline->field_count; i++) {
        const mux_field_source *source = &selection->field_sources[i];
        if (mux_str_equal(without_brackets((mux_str){source->text.data, source->start - 1}),
                          without_brackets(name)))
            found = &fields[i];
        if (found && fields[i].parent == (size_t)(found - fields) + 1)
            return mux_fail(error, MUX_ERROR_ARGUMENT,
                            "the field %.*s holds objects; give types to the fields in it",
                            MUX_STR_ARG(name));
    }
    if (!found)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "there is a type for %.*s, but no such field",
                        MUX_STR_ARG(name));
    found->type = type;
    return true;
}
