#include "runtime/support/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

static void describe(mux_error *error, mux_code code, const char *format, va_list arguments) {
    /* Through a copy, since an argument may be the old message. */
    mux_error fresh = {.code = code};
    if (vsnprintf(fresh.message, sizeof fresh.message, format, arguments) >=
        (int)sizeof fresh.message) {
        size_t end = sizeof fresh.message - 2; /* drop the last character, which may be cut */
        while (end > 0 && mux_continues_character(fresh.message[end]))
            end--;
        fresh.message[end] = '\0';
    }
    *error = fresh;
}

bool mux_fail(mux_error *error, mux_code code, const char *format, ...) {
    if (!error)
        return false;
    va_list arguments;
    va_start(arguments, format);
    describe(error, code, format, arguments);
    va_end(arguments);
    return false;
}

bool mux_fail_memory(mux_error *error) {
    return mux_fail(error, MUX_ERROR_MEMORY, "out of memory");
}

bool mux_fail_system(mux_error *error, int errnum, const char *what) {
    char words[128];
    return mux_fail(error, errnum == ENOMEM ? MUX_ERROR_MEMORY : MUX_ERROR_IO, "%s: %s", what,
                    strerror_r(errnum, words, sizeof words));
}

bool mux_fail_at(mux_error *error, mux_code code, mux_str text, size_t offset, size_t length,
                 const char *format, ...) {
    if (!error)
        return false;
    va_list arguments;
    va_start(arguments, format);
    describe(error, code, format, arguments);
    va_end(arguments);

    error->offset = offset;
    error->length = length;
    error->line = error->column = 1;
    bool has_bom = text.size >= 3 && memcmp(text.data, "\xEF\xBB\xBF", 3) == 0;
    for (size_t at = has_bom ? 3 : 0; at < offset && at < text.size; at++) {
        bool lone_return =
            text.data[at] == '\r' && (at + 1 == text.size || text.data[at + 1] != '\n');
        if (text.data[at] == '\n' || lone_return) {
            error->line++;
            error->column = 1;
        } else if (!mux_continues_character(text.data[at])) {
            error->column++;
        }
    }
    return false;
}
