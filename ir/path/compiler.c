#include "ir/path/compiler.h"

#include <stdarg.h>
#include <stdio.h>

bool mux_xp_end(xp_compiler *c) {
    bool compiled = (!c->arena.failed || mux_fail_memory(c->error)) &&
                    mux_logic_check(c->logic, c->error) && !c->failed;
    mux_arena_free(&c->arena);
    free(c->terms.items);
    mux_intern_free(&c->closure_keys);
    free(c->closures.items);
    return compiled;
}

void mux_xp_fail(xp_compiler *c, mux_code code, mux_str source, const char *format, ...) {
    if (c->failed)
        return;
    char message[2 * sizeof c->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *blank = message; (blank = strpbrk(blank, "\t\r\n"));)
        *blank = ' ';
    c->failed = true;
    mux_fail_at(c->error, code, c->text, (size_t)(source.data - c->text.data), source.size, "%s",
                message);
}
