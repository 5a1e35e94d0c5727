/* The LLVM back end. Each call has an LLVM context of its own, so threads may compile at once. */
#pragma once

#include "codegen/unit.h"

typedef enum mux_llvm_output {
    MUX_LLVM_TEXT,
    MUX_LLVM_OBJECT,
    MUX_LLVM_FILTER_OBJECT /* with a main that calls mux_filter_main */
} mux_llvm_output;

bool mux_llvm_emit(const mux_unit *unit, mux_llvm_output output, mux_buffer *out, mux_error *error);
