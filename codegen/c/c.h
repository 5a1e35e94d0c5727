/* The C back end. Its output needs only <stdint.h>, and several outputs can share one file. */
#pragma once

#include "codegen/unit.h"

void mux_print_c(const mux_unit *unit, mux_buffer *out);

/* The evaluator's declaration, for C and C++; it suits an object as well. */
void mux_print_header(const mux_unit *unit, mux_buffer *out);

/* The types of runtime/abi/evaluator.h and the word primitives, as C text. */
void mux_print_c_prelude(mux_buffer *out);
