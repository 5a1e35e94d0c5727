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
