#include "runtime/api/options.h"

#include <stdarg.h>
#include <stdio.h>

#include "runtime/support/clock.h"
#include "runtime/support/columns.h"
#include "runtime/support/utf8.h"

const char *mux_version(void) {
    return MUX_VERSION_TEXT;
}

bool mux_require(const void *pointer, const char *what, mux_error *error) {
    return pointer || mux_fail(error, MUX_ERROR_ARGUMENT, "the %s is NULL", what);
}

const mux_options *mux_options_or_defaults(const mux_options *options) {
    static const mux_options defaults = {.format = MUX_FORMAT_AUTO};
    return options ? options : &defaults;
}

mux_options *mux_options_new(mux_error *error) {
    mux_options *options = calloc(1, sizeof *options);
    if (!options)
        mux_fail_memory(error);
    return options;
}

static void free_settings(mux_settings *settings) {
    for (size_t i = 0; i < settings->count; i++)
        free((void *)settings->items[i].name.data);
    free(settings->items);
}

void mux_options_free(mux_options *options) {
    if (!options)
        return;
    free_settings(&options->namespaces);
    free_settings(&options->parameters);
    free_settings(&options->fields);
    free_settings(&options->field_types);
    for (size_t i = 0; i < options->includes.count; i++)
        free(options->includes.items[i]);
    free(options->includes.items);
    free(options->schema_root);
    free(options->phase);
    free(options->records);
    free(options->token);
    free(options);
}

static bool add(mux_settings *settings, mux_str name, mux_str value, mux_error *error) {
    if (!name.size)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "a name or prefix cannot be empty");
    if (!mux_is_utf8(name) || !mux_is_utf8(value))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "expected a name and a value, both in UTF-8");
    char *copy = MUX_RESERVE(*settings, 1) ? malloc(name.size + value.size) : NULL;
    if (!copy)
        return mux_fail_memory(error);
    memcpy(copy, name.data, name.size);
    memcpy(copy + name.size, value.data, value.size);
    settings->items[settings->count++] =
        (mux_parameter){{copy, name.size}, {copy + name.size, value.size}};
    return true;
}

/* Like `add`, but in place of an earlier entry with that name. */
static bool set(mux_settings *settings, mux_str name, mux_str value, mux_error *error) {
    if (!add(settings, name, value, error))
        return false;
    mux_parameter *same = settings->items, *added = &settings->items[settings->count - 1];
    while (!mux_str_equal(same->name, name))
        same++;
    if (same != added) {
        free((void *)same->name.data);
        *same = settings->items[--settings->count];
    }
    return true;
}

static bool set_text(char **setting, const char *text, mux_error *error) {
    char *copy = text ? strdup(text) : NULL;
    if (text && !copy)
        return mux_fail_memory(error);
    free(*setting);
    *setting = copy;
    return true;
}

mux_options *mux_options_copy(const mux_options *options, mux_error *error) {
    mux_options *copy = mux_options_new(error);
    if (!copy)
        return NULL;
    *copy = *options;
    copy->namespaces = copy->parameters = copy->fields = copy->field_types = (mux_settings){0};
    copy->schema_root = copy->phase = copy->records = copy->token = NULL;
    memset(&copy->includes, 0, sizeof copy->includes);
    bool ok = true;
    for (size_t i = 0; ok && i < options->includes.count; i++)
        ok = mux_options_add_include(copy, options->includes.items[i], error);
    const mux_parameter *parameters = options->parameters.items;
    for (size_t i = 0; ok && i < options->parameters.count; i++)
        ok = add(&copy->parameters, parameters[i].name, parameters[i].value, error);
    if (ok && set_text(&copy->records, options->records, error) &&
        set_text(&copy->token, options->token, error))
        return copy;
    mux_options_free(copy);
    return NULL;
}

bool mux_options_for_loading(const mux_options *options, mux_load_options *load, mux_error *error) {
    *load = (mux_load_options){.load_dtd = options->load_dtd,
                               .recovers = options->recovers,
                               .advises_flags = options->advises_flags,
                               .without_scanner = options->libxml2_only};
    if (options->format > MUX_FORMAT_HTML)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "the options name no known format");
    return mux_isa_for_scanning(&load->isa, error);
}

mux_budget *mux_options_start_budget(const mux_options *options, mux_budget *budget) {
    *budget = options->budget;
    if (options->timeout_seconds > 0)
        budget->deadline_ms = mux_clock_ms(CLOCK_MONOTONIC) + options->timeout_seconds * 1e3;
    return budget->memory_limit || mux_budget_needs_watching(budget) ? budget : NULL;
}

void mux_options_warn(const mux_options *options, const char *format, ...) {
    if (!options->warn)
        return;
    char message[2 * sizeof(mux_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    mux_error warning;
    mux_fail(&warning, MUX_ERROR_ARGUMENT, "%s", message);
    options->warn(options->warn_context, &warning);
}

bool mux_options_set_namespace(mux_options *options, const char *prefix, const char *uri,
                               mux_error *error) {
    return mux_require(options, "options pointer", error) && mux_require(prefix, "prefix", error) &&
           mux_require(uri, "URI", error) &&
           set(&options->namespaces, mux_str_of(prefix), mux_str_of(uri), error);
}

bool mux_options_set_parameter(mux_options *options, const char *name, const char *value,
                               mux_error *error) {
    return mux_require(options, "options pointer", error) && mux_require(name, "name", error) &&
           mux_require(value, "value", error) &&
           set(&options->parameters, mux_str_of(name + (*name == '$')), mux_str_of(value), error);
}

bool mux_options_add_field(mux_options *options, const char *name, const char *xpath,
                           mux_error *error) {
    return mux_require(options, "options pointer", error) && mux_require(name, "name", error) &&
           mux_require(xpath, "XPath", error) &&
           (!strchr(name, '=') ||
            mux_fail(error, MUX_ERROR_ARGUMENT, "a field's name cannot have a '='")) &&
           add(&options->fields, mux_str_of(name), mux_str_of(xpath), error);
}

bool mux_options_set_field_type(mux_options *options, const char *name, mux_column_type type,
                                mux_error *error) {
    if (!mux_column_type_name(type))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "a field cannot be given type number %u", type);
    return mux_require(options, "options pointer", error) && mux_require(name, "name", error) &&
           set(&options->field_types, mux_str_of(name), mux_str_of(mux_column_type_name(type)),
               error);
}

bool mux_options_set_schema_root(mux_options *options, const char *name, mux_error *error) {
    return mux_require(options, "options pointer", error) &&
           set_text(&options->schema_root, name, error);
}

bool mux_options_set_phase(mux_options *options, const char *phase, mux_error *error) {
    return mux_require(options, "options pointer", error) &&
           set_text(&options->phase, phase, error);
}

bool mux_options_set_records(mux_options *options, const char *records, mux_error *error) {
    return mux_require(options, "options pointer", error) &&
           set_text(&options->records, records, error);
}

bool mux_options_add_include(mux_options *options, const char *glob, mux_error *error) {
    if (!mux_require(options, "options pointer", error) || !mux_require(glob, "glob", error))
        return false;
    char *copy = MUX_RESERVE(options->includes, 1) ? strdup(glob) : NULL;
    return (copy && MUX_PUSH(options->includes, copy)) || mux_fail_memory(error);
}

bool mux_options_set_split(mux_options *options, uint64_t split, uint64_t splits, const char *token,
                           mux_error *error) {
    if (splits ? split < 1 || split > splits : split || token)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "a split K/N needs K from 1 to N");
    if (!mux_require(options, "options pointer", error) || !set_text(&options->token, token, error))
        return false;
    options->split = split;
    options->splits = splits;
    return true;
}

void mux_options_set_detail(mux_options *options, mux_detail detail, bool wanted) {
    if (options && (detail & MUX_DETAIL_PLACES))
        options->lacks_places = !wanted;
    if (options && (detail & MUX_DETAIL_SUBTREES))
        options->lacks_subtrees = !wanted;
    if (options && (detail & MUX_DETAIL_TIMES))
        options->has_times = wanted;
    if (options && (detail & MUX_DETAIL_TRACE))
        options->traces = wanted;
}

void mux_options_set_cancel(mux_options *options, bool (*cancelled)(void *context), void *context) {
    if (!options)
        return;
    options->budget.cancelled = cancelled;
    options->budget.context = context;
}

void mux_options_set_warning_handler(mux_options *options,
                                     void (*warn)(void *context, const mux_error *warning),
                                     void *context) {
    if (!options)
        return;
    options->warn = warn;
    options->warn_context = context;
}

void mux_options_set_context_kinds(mux_options *options, unsigned kinds) {
    if (options)
        options->context_kinds = kinds & MUX_VIEW_ALL;
}

/* The setters that only store their argument. */
#define DEFINE_SETTER(function, type, argument, member)  \
    void function(mux_options *options, type argument) { \
        if (options)                                     \
            options->member = argument;                  \
    }
DEFINE_SETTER(mux_options_set_strict_namespaces, bool, strict, strict_namespaces)
DEFINE_SETTER(mux_options_set_format, mux_format, format, format)
DEFINE_SETTER(mux_options_set_load_dtd, bool, load, load_dtd)
DEFINE_SETTER(mux_options_set_recover, bool, recover, recovers)
DEFINE_SETTER(mux_options_set_xpath2, bool, xpath2, is_xpath2)
DEFINE_SETTER(mux_options_set_linear, bool, linear, must_be_linear)
DEFINE_SETTER(mux_options_set_max_states, uint32_t, states, most_states)
DEFINE_SETTER(mux_options_set_elements_only, bool, elements_only, elements_only)
DEFINE_SETTER(mux_options_set_libxml2_only, bool, only, libxml2_only)
DEFINE_SETTER(mux_options_set_threads, unsigned, threads, threads)
DEFINE_SETTER(mux_options_set_keep_going, bool, keep_going, keep_going)
DEFINE_SETTER(mux_options_set_piece_size, size_t, bytes, piece_size)
DEFINE_SETTER(mux_options_set_timeout, double, seconds, timeout_seconds)
DEFINE_SETTER(mux_options_set_memory_limit, size_t, bytes, budget.memory_limit)
DEFINE_SETTER(mux_options_set_flag_advice, bool, advises, advises_flags)
