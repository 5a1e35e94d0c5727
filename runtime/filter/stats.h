/* --stats. */
#pragma once

#include <time.h>

#include "runtime/pipeline/read.h"

/* Times are in milliseconds; all but the first two are of CPU, summed over the threads. */
typedef struct mux_stats {
    double compile_ms, wall_ms, cpu_ms, evaluate_ms, output_ms;
    uint64_t bytes, nodes, matches, batches, largest_tree;
    const char *loader; /* "mixed" if there were several, NULL if none */
    mux_isa isa;
    unsigned threads;
} mux_stats;

double mux_clock_ms(clockid_t clock);

/* The memory that a tree takes beside its text. */
uint64_t mux_tree_footprint(const mux_tree *tree);

void mux_stats_add_batch(mux_stats *stats, const mux_tree_batch *batch, uint64_t nodes,
                         uint64_t footprint);
void mux_stats_print(const mux_stats *stats);
