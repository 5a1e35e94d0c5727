#pragma once

#include "runtime/abi/plan.h"

/* Replaces the plan's steps with a copy that releases each wire after its last use. */
bool mux_add_releases(mux_plan *plan, mux_arena *arena);
