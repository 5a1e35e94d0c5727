/* What every query language and dump calls the kinds of node and the axes. */
#pragma once

#include "runtime/abi/conditions.h"

enum {
    MUX_KIND_COUNT = 6
};

extern const char *const mux_kind_words[MUX_KIND_COUNT]; /* by bit of mux_kind */
extern const char *const mux_axis_words[MUX_AXIS_COUNT];
