#include "tools/muxc/emit.h"

#include "codegen/c/c.h"
#include "codegen/link.h"
#include "codegen/llvm/llvm.h"
#include "ir/print/mso.h"
#include "ir/print/mx.h"
#include "ir/print/wata.h"
#include "runtime/support/suggest.h"

/* These two macros fit each printer to a signature of emit_kind. */
#define FROM_UNIT(function, statement)                                                       \
    static bool function(const emit_request *request, const mux_unit *unit, mux_buffer *out, \
                         mux_error *error) {                                                 \
        (void)request, (void)error;                                                          \
        return statement;                                                                    \
    }

FROM_UNIT(emit_program, mux_link_filter(unit, request->is_static, out, error))
FROM_UNIT(emit_object, mux_llvm_emit(unit, MUX_LLVM_OBJECT, out, error))
FROM_UNIT(emit_llvm, mux_llvm_emit(unit, MUX_LLVM_TEXT, out, error))
FROM_UNIT(emit_c, (mux_print_c(unit, out), true))
FROM_UNIT(emit_header, (mux_print_header(unit, out), true))
FROM_UNIT(emit_ir, (mux_program_print(&unit->program, out), true))

#define FROM_SELECTION(function, print, ...)                                               \
    static bool function(const emit_request *request, mux_buffer *out, mux_error *error) { \
        return print(out, request->selection, __VA_ARGS__);                                \
    }

FROM_SELECTION(emit_mx, mux_print_mx, error)
FROM_SELECTION(emit_wata, mux_print_wata, error)
FROM_SELECTION(emit_dot, mux_print_wata_dot, error)
FROM_SELECTION(emit_nsta, mux_print_nsta, request->most_states, error)
FROM_SELECTION(emit_lfp, mux_print_lfp, request->most_states, error)
FROM_SELECTION(emit_mso, mux_print_mso, request->most_states, error)
FROM_SELECTION(emit_mona, mux_print_mona, request->context, request->most_states, error)

static const emit_kind kinds[] = {
    {"exe", NULL, EMIT_PROGRAM, .from_unit = emit_program},
    {"obj", ".o", EMIT_OBJECT, .from_unit = emit_object},
    {"c", ".c", EMIT_TEXT, .from_unit = emit_c},
    {"header", ".h", EMIT_TEXT, .from_unit = emit_header},
    {"ir", ".ir", EMIT_TEXT, .from_unit = emit_ir},
    {"llvm", ".ll", EMIT_TEXT, .from_unit = emit_llvm},
    {"mx", ".mx", EMIT_TEXT, .from_selection = emit_mx},
    {"2wata", ".2wata", EMIT_TEXT, .from_selection = emit_wata},
    {"dot", ".dot", EMIT_TEXT, .from_selection = emit_dot},
    {"nsta", ".nsta", EMIT_TEXT, .from_selection = emit_nsta},
    {"lfp", ".mx", EMIT_TEXT, .from_selection = emit_lfp},
    {"mso", ".mso", EMIT_TEXT, .from_selection = emit_mso},
    {"mona", ".mona", EMIT_TEXT, .from_selection = emit_mona},
};

const emit_kind *find_emit_kind(const char *name, mux_error *error) {
    mux_suggestion suggestion = {.typed = mux_str_of(name)};
    for (size_t i = 0; i < MUX_COUNT_OF(kinds); i++) {
        if (strcmp(name, kinds[i].name) == 0)
            return &kinds[i];
        mux_suggest(&suggestion, kinds[i].name);
    }
    if (suggestion.best)
        mux_fail(error, MUX_ERROR_ARGUMENT, "--emit: unknown kind '%s'; did you mean '%s'?", name,
                 suggestion.best);
    else
        mux_fail(error, MUX_ERROR_ARGUMENT, "--emit: unknown kind '%s'; see --help", name);
    return NULL;
}

const emit_kind *emit_kind_of_file(const char *path) {
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < MUX_COUNT_OF(kinds); i++)
        if (kinds[i].ending && strcmp(ending, kinds[i].ending) == 0)
            return &kinds[i];
    return NULL;
}

static bool lower_and_emit(const emit_kind *kind, const emit_request *request, mux_buffer *out,
                           mux_error *error) {
    mux_unit unit;
    bool ok = mux_unit_build(request->selection, &unit, error) &&
              (!request->for_this_cpu || mux_unit_for_this_cpu(&unit, error));
    if (request->name)
        unit.name = request->name;
    ok = ok && kind->from_unit(request, &unit, out, error);
    mux_unit_free(&unit);
    return ok;
}

bool emit(const emit_kind *kind, const emit_request *request, mux_buffer *out, mux_error *error) {
    if (kind->from_selection && request->selection->outline.field_count)
        return mux_fail(error, MUX_ERROR_UNSUPPORTED, "--emit %s has no fields; leave out --field",
                        kind->name);
    bool ok = kind->from_selection ? kind->from_selection(request, out, error)
                                   : lower_and_emit(kind, request, out, error);
    return ok && (!out->failed || mux_fail_memory(error));
}
