#include "runtime/filter/stats.h"

#include <inttypes.h>
#include <stdio.h>

double mux_clock_ms(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

uint64_t mux_tree_footprint(const mux_tree *tree) {
    const mux_levels *levels = &tree->levels;
    size_t per_word = MUX_WORD_NODES * (sizeof *levels->codes + sizeof *levels->order) +
                      sizeof *levels->inner + sizeof *levels->first + sizeof *levels->last +
                      sizeof *levels->group + sizeof *levels->child_group +
                      sizeof *levels->child_word + sizeof *levels->parent_word;
    size_t codes = mux_code_count(tree->label_count);
    return tree->node_count * sizeof *tree->nodes + levels->words * per_word +
           codes * levels->blocks * sizeof *levels->occupancy +
           tree->label_count * sizeof *tree->labels;
}

void mux_stats_add_batch(mux_stats *stats, const mux_tree_batch *batch, uint64_t nodes,
                         uint64_t footprint) {
    stats->bytes += batch->bytes;
    stats->nodes += nodes;
    stats->batches++;
    if (footprint > stats->largest_tree)
        stats->largest_tree = footprint;
    stats->loader =
        !stats->loader || strcmp(stats->loader, batch->loader) == 0 ? batch->loader : "mixed";
}

void mux_stats_print(const mux_stats *stats) {
    double load_ms = stats->cpu_ms - stats->evaluate_ms - stats->output_ms;
    fprintf(stderr,
            "{\"compile_ms\":%.3f,\"load_ms\":%.3f,\"eval_ms\":%.3f,\"output_ms\":%.3f,"
            "\"total_ms\":%.3f,\"bytes\":%" PRIu64 ",\"nodes\":%" PRIu64 ",\"matches\":%" PRIu64
            ",\"batches\":%" PRIu64 ",\"tree_bytes\":%" PRIu64
            ",\"loader\":\"%s\",\"isa\":\"%s\",\"threads\":%u}\n",
            stats->compile_ms, load_ms > 0 ? load_ms : 0, stats->evaluate_ms, stats->output_ms,
            stats->compile_ms + stats->wall_ms, stats->bytes, stats->nodes, stats->matches,
            stats->batches, stats->largest_tree, stats->loader ? stats->loader : "none",
            mux_isa_name(stats->isa), stats->threads);
}
