/* Filling in a mux_error, which may be NULL. Each returns false, for `return mux_fail(...)`. */
#pragma once

#include "mux/mux.h"
#include "runtime/support/str.h"

#define MUX_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

MUX_PRINTF(3) bool mux_fail(mux_error *error, mux_code code, const char *format, ...);
bool mux_fail_memory(mux_error *error);

/* An I/O error: "WHAT: the system's words for errnum". */
bool mux_fail_system(mux_error *error, int errnum, const char *what);

/* Also works out the line and column of `offset` in the UTF-8 `text`. */
MUX_PRINTF(6)
bool mux_fail_at(mux_error *error, mux_code code, mux_str text, size_t offset, size_t length,
                 const char *format, ...);

/* Fails with an error that was caught in order to look at it.  */
static inline bool mux_pass_on(const mux_error *fault, mux_error *error) {
    if (error)
        *error = *fault;
    return false;
}
