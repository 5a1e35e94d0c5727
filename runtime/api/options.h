/* The inside of a mux_options. */
#pragma once

#include "runtime/support/budget.h"
#include "runtime/tree/load.h"
#include "runtime/value/tester.h"

/* An entry owns its two strings, as one allocation that starts at the name. */
typedef MUX_ARRAY(mux_parameter) mux_settings;

struct mux_options {
    mux_settings namespaces, parameters, fields, field_types;

    /* For compiling. */
    bool strict_namespaces, elements_only, is_xpath2, must_be_linear;
    uint32_t most_states;
    unsigned context_kinds;
    char *schema_root, *phase;

    /* For loading and reading. */
    mux_format format;
    bool load_dtd, libxml2_only, recovers, keep_going;
    bool lacks_places, lacks_subtrees, has_times, traces;
    char *records, *token;
    MUX_ARRAY(char *) includes;
    uint64_t split, splits;
    unsigned threads;
    size_t piece_size;

    double timeout_seconds;
    mux_budget budget; /* without its deadline */
    void (*warn)(void *context, const mux_error *warning);
    void *warn_context;
    bool advises_flags;
};

/* For a reader, so without the names and texts that only compiling reads. */
mux_options *mux_options_copy(const mux_options *options, mux_error *error);

bool mux_options_for_loading(const mux_options *options, mux_load_options *load, mux_error *error);

/* Starts the clock in `budget`, and returns it; NULL if the options set no bounds. */
mux_budget *mux_options_start_budget(const mux_options *options, mux_budget *budget);

static inline mux_parameters mux_options_parameters(const mux_options *options) {
    return (mux_parameters){.items = options->parameters.items, .count = options->parameters.count};
}

static inline void mux_options_pass_warning(const mux_options *options, const mux_error *warning) {
    if (options->warn)
        options->warn(options->warn_context, warning);
}

MUX_PRINTF(2) void mux_options_warn(const mux_options *options, const char *format, ...);

/* The defaults in place of NULL. */
const mux_options *mux_options_or_defaults(const mux_options *options);

/* Fails with MUX_ERROR_ARGUMENT, naming `what`, if the pointer is NULL. */
bool mux_require(const void *pointer, const char *what, mux_error *error);
