/* Links a filter program, through the system's C compiler. */
#pragma once

#include "codegen/unit.h"

/* Appends the program's bytes. The runtime's archives are looked for relative to the running
 * program. The compiler is $CC, or cc. For a program of one thread: it holds back signals while
 * it has files to clear away. */
bool mux_link_filter(const mux_unit *unit, bool is_static, mux_buffer *out, mux_error *error);
