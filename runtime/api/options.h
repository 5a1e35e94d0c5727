/* The inside of a mux_options. */
#pragma once

#include "runtime/value/tester.h"

/* Each name once. An entry owns its two strings, as one allocation that starts at the name. */
typedef MUX_ARRAY(mux_parameter) mux_settings;

struct mux_options {
    mux_settings namespaces, parameters;
    bool strict_namespaces;
    mux_format format;
    bool load_dtd;
};

/* The defaults in place of NULL. */
const mux_options *mux_options_or_defaults(const mux_options *options);

/* Fails with MUX_ERROR_ARGUMENT, naming `what`, if the pointer is NULL. */
bool mux_require(const void *pointer, const char *what, mux_error *error);
