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

mux_formula mux_xp_refuse(xp_compiler *c, mux_str source, const char *format, ...) {
    if (c->failed)
        return MUX_FALSE;
    char message[2 * sizeof c->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *blank = message; (blank = strpbrk(blank, "\t\r\n"));)
        *blank = ' ';
    c->failed = true;
    mux_fail_at(c->error, MUX_ERROR_UNSUPPORTED, c->text, (size_t)(source.data - c->text.data),
                source.size, "%s", message);
    return MUX_FALSE;
}

mux_formula mux_xp_refuse_call(xp_compiler *c, const xp_expr *id_or_sum) {
    if (id_or_sum->op == XP_SUM)
        return mux_xp_refuse(c, id_or_sum->source,
                             "sum() joins the values of several nodes, which is not supported");
    mux_str argument = id_or_sum->operands->source;
    if (id_or_sum->operands->uses)
        return mux_xp_refuse(c, id_or_sum->source,
                             "id() joins the values of different nodes, which is not supported");
    return mux_xp_refuse(c, id_or_sum->source, "id() is not supported; write //*[@id = %.*s]",
                         MUX_STR_ARG(argument));
}
