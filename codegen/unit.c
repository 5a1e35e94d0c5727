#include "codegen/unit.h"

#if defined(__x86_64__)
#define ALL_VARIANTS ((1U << MUX_ISA_COUNT) - 1)
#else
#define ALL_VARIANTS (1U << MUX_ISA_PORTABLE)
#endif

bool mux_unit_build(const mux_selection *selection, mux_unit *unit, mux_error *error) {
    *unit = (mux_unit){.name = MUX_DEFAULT_NAME, .variants = ALL_VARIANTS};
    return mux_lower(selection, &unit->program, error) &&
           mux_plan_encode(&unit->program.plan, &unit->plan, error);
}

void mux_unit_free(mux_unit *unit) {
    mux_program_free(&unit->program);
    mux_encoded_plan_free(&unit->plan);
}

bool mux_unit_for_this_cpu(mux_unit *unit, mux_error *error) {
    mux_isa isa;
    if (!mux_isa_for_evaluating(&isa, error))
        return false;
    unit->variants = 1U << isa;
    return true;
}

static bool is_reserved(mux_str name) {
    static const char reserved[] =
        "alignas alignof and asm auto bool break case catch char class const constexpr continue "
        "default delete do double else enum explicit export extern false float for friend goto if "
        "inline int long main mutable namespace new not nullptr operator or private protected "
        "public register restrict return short signed sizeof static struct switch template this "
        "throw true try typedef typename typeof union unsigned using virtual void volatile while ";
    for (const char *word = reserved; *word; word += strcspn(word, " ") + 1)
        if (mux_str_equal(name, (mux_str){word, strcspn(word, " ")}))
            return true;
    return false;
}

bool mux_unit_rename(mux_unit *unit, const char *name, mux_error *error) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
    if (!*name || name[strspn(name, letters)] || (*name >= '0' && *name <= '9'))
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "--name: '%s' is not a C identifier; use letters, digits and _", name);
    if (is_reserved(mux_str_of(name)))
        return mux_fail(error, MUX_ERROR_ARGUMENT, "--name: '%s' is reserved in C or C++", name);
    unit->name = name;
    return true;
}
