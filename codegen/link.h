/* Links a filter program, through the system's C compiler. */
#pragma once

#include "codegen/unit.h"

/* Appends the program's bytes. The runtime's archive is looked for relative to the running program.
 * The compiler is $CC, or cc. Only for a program of one thread, since it blocks signals while it
 * has temporary files. */
bool mux_link_filter(const mux_unit *unit, bool is_static, mux_buffer *out, mux_error *error);
