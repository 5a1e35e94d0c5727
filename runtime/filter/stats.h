/* --stats. */
#pragma once

#include "mux/mux.h"

/* What a filter knows beside its reader's progress. */
typedef struct mux_stats {
    double compile_ms, wall_ms, cpu_ms;
    uint64_t matches;
} mux_stats;

void mux_stats_print(const mux_stats *stats, const mux_progress *progress);
