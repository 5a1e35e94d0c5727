/* The part of the library that needs the compiler. */
#include "codegen/jit.h"
#include "codegen/setup.h"
#include "ir/automata/limit.h"
#include "ir/logic/mark.h"
#include "runtime/api/options.h"
#include "runtime/eval/loaded.h"
#include "runtime/support/columns.h"
#include "runtime/support/file.h"

typedef struct compilation {
    const mux_options *options;
    mux_logic *logic;
    mux_parse_options parse;
    mux_error warning;
    unsigned context_kinds;
    mux_selection selection;
} compilation;

static bool start(compilation *c, mux_error *error) {
    const mux_options *options = c->options;
    const mux_settings *namespaces = &options->namespaces;
    if (options->most_states > MUX_MOST_STATES)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "the limit on states is %d at most",
                        MUX_MOST_STATES);
    c->logic = mux_logic_new();
    mux_binding *bindings =
        c->logic ? MUX_NEW(&c->logic->arena, mux_binding, namespaces->count) : NULL;
    if (!bindings)
        return mux_fail_memory(error);
    for (size_t i = 0; i < namespaces->count; i++)
        bindings[i] = (mux_binding){namespaces->items[i].name, namespaces->items[i].value};
    c->parse = (mux_parse_options){bindings,
                                   namespaces->count,
                                   options->strict_namespaces,
                                   .is_xpath2 = options->is_xpath2,
                                   .allows_values = true,
                                   .must_be_linear = options->must_be_linear,
                                   .advises_flags = options->advises_flags,
                                   .context = MUX_FALSE,
                                   .most_states = options->most_states,
                                   .warning = &c->warning};
    if (!options->context_kinds)
        return true;
    /* Without a context node the query starts at the top, which is of one of the base kinds. */
    c->context_kinds = options->context_kinds | MUX_VIEW_BASE;
    c->parse.context = mux_and(c->logic, mux_mark(c->logic, "context"),
                               mux_name(c->logic, (mux_name_test){.kinds = c->context_kinds}));
    return true;
}

static void pass_warning_on(compilation *c) {
    if (c->warning.code && c->options->warn)
        c->options->warn(c->options->warn_context, &c->warning);
    c->warning.code = MUX_OK;
}

/* Names the field in the message, and makes the position relative to its XPath. */
static void blame_field(mux_parameter field, mux_error *error) {
    if (!error || !error->code)
        return;
    mux_error inner = *error;
    if (inner.offset > field.name.size)
        mux_fail_at(error, inner.code, field.value, inner.offset - field.name.size - 1,
                    inner.length, "field %.*s: %s", MUX_STR_ARG(field.name), inner.message);
    else
        mux_fail(error, inner.code, "field %.*s: %s", MUX_STR_ARG(field.name), inner.message);
}

static bool add_field(compilation *c, mux_parameter field, mux_error *error) {
    size_t size = field.name.size + 1 + field.value.size;
    char *text = MUX_NEW(&c->logic->arena, char, size + 1);
    if (!text)
        return mux_fail_memory(error);
    memcpy(text, field.name.data, field.name.size);
    text[field.name.size] = '=';
    memcpy(text + field.name.size + 1, field.value.data, field.value.size);
    bool ok = mux_select_field((mux_str){text, size}, &c->parse, &c->selection, error);
    blame_field(field, ok ? &c->warning : error);
    if (ok)
        pass_warning_on(c);
    return ok;
}

static bool read_file(compilation *c, mux_language language, const char *path, mux_error *error) {
    language = language ? language : mux_language_of_file(path);
    if (language == MUX_LANGUAGE_SCHEMATRON)
        return mux_select_by_schematron(c->logic, path, c->options->phase, &c->parse, &c->selection,
                                        error);
    if (mux_is_schema_language(language)) {
        mux_schema_source source = {.language = (mux_schema_language)(language - MUX_LANGUAGE_DTD),
                                    .path = path,
                                    .root = c->options->schema_root};
        return mux_select_by_schema(c->logic, &source, c->options->elements_only, &c->selection,
                                    error);
    }
    mux_buffer bytes = {0};
    mux_str text;
    bool ok = mux_read_file(path, &bytes, error) &&
              mux_decode_query_file(c->logic, mux_buffer_str(&bytes), &text, error) &&
              mux_select_by_text(c->logic, language, text, &c->parse, &c->selection, error);
    mux_buffer_free(&bytes);
    return ok;
}

/* Frees what the compilation holds, whether or not the query `was_read`. */
static mux_query *finish(compilation *c, bool was_read, mux_error *error) {
    if (was_read)
        pass_warning_on(c);
    for (size_t i = 0; was_read && i < c->options->fields.count; i++)
        was_read = add_field(c, c->options->fields.items[i], error);
    const mux_settings *types = &c->options->field_types;
    for (size_t i = 0; was_read && i < types->count; i++)
        was_read = mux_set_field_type(&c->selection, types->items[i].name,
                                      mux_column_type_named(types->items[i].value), error);
    c->selection.outline.view |=
        c->context_kinds | (c->context_kinds & MUX_VIEW_CONTENT ? MUX_VIEW_CONTENT : 0);
    mux_query *query = was_read ? mux_jit(&c->selection, error) : NULL;
    if (query)
        query->context_kinds = c->context_kinds;
    mux_logic_free(c->logic);
    return query;
}

mux_query *mux_compile_text(mux_language language, const char *text, const mux_options *options,
                            mux_error *error) {
    compilation c = {.options = mux_options_or_defaults(options)};
    bool was_read =
        mux_require(text, "query's text", error) && start(&c, error) &&
        mux_select_by_text(c.logic, language, mux_str_of(text), &c.parse, &c.selection, error);
    return finish(&c, was_read, error);
}

mux_query *mux_compile_file(mux_language language, const char *path, const mux_options *options,
                            mux_error *error) {
    compilation c = {.options = mux_options_or_defaults(options)};
    bool was_read = mux_require(path, "path", error) && start(&c, error) &&
                    read_file(&c, language, path, error);
    return finish(&c, was_read, error);
}

mux_query *mux_compile(const char *text, const mux_options *options, mux_error *error) {
    return mux_compile_text(MUX_LANGUAGE_MX, text, options, error);
}

mux_query *mux_compile_xpath(const char *text, const mux_options *options, mux_error *error) {
    return mux_compile_text(MUX_LANGUAGE_XPATH, text, options, error);
}
