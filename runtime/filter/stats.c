#include "runtime/filter/stats.h"

#include <inttypes.h>
#include <stdio.h>

void mux_stats_print(const mux_stats *stats, const mux_progress *progress) {
    double load_ms = stats->cpu_ms - progress->evaluate_ms - progress->output_ms;
    fprintf(
        stderr,
        "{\"compile_ms\":%.3f,\"load_ms\":%.3f,\"eval_ms\":%.3f,\"output_ms\":%.3f,"
        "\"total_ms\":%.3f,\"bytes\":%" PRIu64 ",\"nodes\":%" PRIu64 ",\"matches\":%" PRIu64
        ",\"batches\":%" PRIu64 ",\"tree_bytes\":%" PRIu64
        ",\"loader\":\"%s\",\"isa\":\"%s\",\"threads\":%u,\"reading\":\"%s\",\"reason\":\"%s\"}\n",
        stats->compile_ms, load_ms > 0 ? load_ms : 0, progress->evaluate_ms, progress->output_ms,
        stats->compile_ms + stats->wall_ms, progress->bytes, progress->nodes, stats->matches,
        progress->batches, progress->tree_bytes, progress->loader, progress->isa, progress->threads,
        progress->has_cut ? "parts" : "documents", progress->reason);
}
