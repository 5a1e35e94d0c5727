#include "runtime/api/options.h"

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
    free(options);
}

static bool set(mux_settings *settings, mux_str name, mux_str value, mux_error *error) {
    if (!name.size || !mux_is_utf8(name) || !mux_is_utf8(value))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "expected a name and a value, both in UTF-8");
    char *copy = MUX_RESERVE(*settings, 1) ? malloc(name.size + value.size) : NULL;
    if (!copy)
        return mux_fail_memory(error);
    memcpy(copy, name.data, name.size);
    memcpy(copy + name.size, value.data, value.size);

    size_t at = 0;
    while (at < settings->count && !mux_str_equal(settings->items[at].name, name))
        at++;
    if (at < settings->count)
        free((void *)settings->items[at].name.data);
    else
        settings->count++;
    settings->items[at] = (mux_parameter){{copy, name.size}, {copy + name.size, value.size}};
    return true;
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

void mux_options_set_strict_namespaces(mux_options *options, bool strict) {
    if (options)
        options->strict_namespaces = strict;
}

void mux_options_set_format(mux_options *options, mux_format format) {
    if (options)
        options->format = format;
}

void mux_options_set_load_dtd(mux_options *options, bool load) {
    if (options)
        options->load_dtd = load;
}
