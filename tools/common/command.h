/* What the three commands do alike: errors, --help and --version. */
#pragma once

#include "runtime/support/flags.h"

enum {
    EXIT_TROUBLE = 2
};

/* Prints "PROGRAM: message" to stderr, and returns false. */
bool complain(const char *program, const mux_error *error);

/* These return an exit status. */
int fail_with(const char *program, const mux_error *error);
int print_text(const char *program, const mux_buffer *text);
int print_help(const char *program, const char *usage, const mux_flag *const *tables);
int print_version(const char *program);

double milliseconds_now(void);
