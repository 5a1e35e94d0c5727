/* The instruction sets that scanners and evaluators have variants for. */
#pragma once

#include "runtime/support/error.h"

typedef enum mux_isa {
    MUX_ISA_PORTABLE,
    MUX_ISA_AVX2,   /* with BMI1, BMI2, LZCNT and POPCNT */
    MUX_ISA_AVX512, /* all that, with AVX-512 F, BW, DQ and VL */
    MUX_ISA_COUNT
} mux_isa;

/* For __attribute__((target(...))). */
#define MUX_TARGET_AVX2 "avx2,bmi,bmi2,lzcnt,popcnt"
#define MUX_TARGET_AVX512 MUX_TARGET_AVX2 ",avx512f,avx512bw,avx512dq,avx512vl"

const char *mux_isa_name(mux_isa isa);
bool mux_isa_available(mux_isa isa);

/* The one that MUX_ISA names, else the best of this CPU. Fails if MUX_ISA cannot be honoured. */
bool mux_isa_for_scanning(mux_isa *isa, mux_error *error);

/* Likewise, but portable where pext and pdep are microcoded, as on AMD before Zen 3. */
bool mux_isa_for_evaluating(mux_isa *isa, mux_error *error);
