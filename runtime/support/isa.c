#include "runtime/support/isa.h"

#include <stdlib.h>

const char *mux_isa_name(mux_isa isa) {
    static const char *const names[MUX_ISA_COUNT] = {"portable", "avx2", "avx512"};
    return names[isa];
}

#if defined(__x86_64__)
bool mux_isa_available(mux_isa isa) {
    /* LZCNT is not tested, as compilers name it differently. Every CPU with BMI2 has it. */
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                  __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    return isa == MUX_ISA_AVX512 ? avx512 : isa == MUX_ISA_AVX2 ? avx2 : true;
}

static bool has_slow_pext(void) {
    return __builtin_cpu_is("amdfam15h") || __builtin_cpu_is("amdfam17h");
}
#else
bool mux_isa_available(mux_isa isa) {
    return isa == MUX_ISA_PORTABLE;
}

static bool has_slow_pext(void) {
    return false;
}
#endif

static bool choose(mux_isa best, mux_isa *isa, mux_error *error) {
    const char *forced = getenv("MUX_ISA");
    if (!forced || !*forced) {
        for (*isa = best; !mux_isa_available(*isa);)
            (*isa)--;
        return true;
    }
    for (*isa = MUX_ISA_PORTABLE; *isa < MUX_ISA_COUNT; (*isa)++)
        if (strcmp(forced, mux_isa_name(*isa)) == 0)
            return mux_isa_available(*isa) ||
                   mux_fail(error, MUX_ERROR_ARGUMENT, "MUX_ISA=%s: this CPU cannot run it",
                            forced);
    return mux_fail(error, MUX_ERROR_ARGUMENT, "MUX_ISA=%s: expected portable, avx2 or avx512",
                    forced);
}

bool mux_isa_for_scanning(mux_isa *isa, mux_error *error) {
    return choose(MUX_ISA_AVX512, isa, error);
}

bool mux_isa_for_evaluating(mux_isa *isa, mux_error *error) {
    return choose(has_slow_pext() ? MUX_ISA_PORTABLE : MUX_ISA_AVX512, isa, error);
}
