#include "tools/muxc/explain.h"

#include "frontend/diagnostic.h"
#include "ir/logic/cost.h"

static bool explain_cost(const mux_selection *selection, mux_buffer *out, mux_error *error) {
    mux_cost cost;
    if (!mux_find_cost(selection, &cost, error))
        return false;
    mux_buffer_printf(out, "time: %s\n", mux_growth_words(cost.growth));
    if (cost.growth != MUX_LINEAR) {
        mux_buffer_printf(out, "  %s\n", cost.reason);
        mux_render_excerpt(out, cost.query, (size_t)(cost.source.data - cost.query.data),
                           cost.source.size);
    }
    return true;
}

bool explain(const mux_selection *selection, mux_buffer *out, mux_error *error) {
    return explain_cost(selection, out, error) && (!out->failed || mux_fail_memory(error));
}
