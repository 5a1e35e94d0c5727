#include "runtime/filter/tally.h"

#include <stdlib.h>

#include "runtime/support/decimal.h"

bool mux_tally_start(mux_tally *tally, const mux_query *query) {
    size_t count = 0;
    while (mux_query_rule(query, count))
        count++;
    *tally = (mux_tally){.counts = calloc(count + 1, sizeof *tally->counts)};
    return tally->counts;
}

void mux_tally_add(mux_tally *tally, const mux_batch *batch, size_t count) {
    const mux_rule *rule;
    for (size_t match = 0; (rule = mux_batch_rule(batch, match)); match++) {
        bool is_finding = rule->kind == MUX_RULE_ASSERT || rule->kind == MUX_RULE_REPORT;
        tally->counts[rule->number] += match < count;
        tally->is_invalid |= is_finding && !rule->is_warning;
        tally->has_errors |= mux_batch_is_error(batch, match);
    }
}

void mux_tally_write(const mux_tally *tally, const mux_query *query, mux_buffer *out) {
    const mux_rule *rule;
    for (size_t i = 0; (rule = mux_query_rule(query, i)); i++) {
        mux_buffer_printf(out, "%s\t", rule->name);
        mux_buffer_decimal(out, tally->counts[i]);
        mux_buffer_put(out, '\n');
    }
}
