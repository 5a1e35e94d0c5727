#include "tools/muxc/explain.h"

#include "frontend/diagnostic.h"
#include "ir/logic/cost.h"
#include "ir/wata/guide.h"
#include "runtime/abi/obstacle.h"
#include "tools/common/command.h"

static bool explain_cost(const mux_selection *selection, mux_buffer *out, mux_error *error) {
    mux_cost cost;
    if (!mux_find_cost(selection, &cost, error))
        return false;
    mux_buffer_printf(out, "time: %s\n", mux_growth_words(cost.growth));
    if (cost.growth != MUX_LINEAR) {
        mux_buffer_printf(out, "  %s\n", cost.reason);
        size_t start = out->size;
        mux_render_excerpt(out, cost.query, (size_t)(cost.source.data - cost.query.data),
                           cost.source.size);
        paint_output(out, start, MUX_STYLE_EXCERPT);
    }
    return true;
}

static bool is_closed(const mux_guide *guide, uint32_t parent, size_t name_class) {
    return guide->states[mux_guide_next(guide, parent, name_class)].is_closed;
}

/* A record is an outermost element whose state in the guide is closed, and so is kept whole. The
 * last class of names stands for all that the query does not mention. */
static void list_records(const mux_guide *guide, mux_buffer *out) {
    const char *separator = ", keeping whole each ";
    for (size_t name_class = 0; name_class <= guide->name_count; name_class++) {
        bool is_other = name_class == guide->name_count, is_record = false;
        for (uint32_t state = 0; state < guide->state_count; state++)
            is_record |= !guide->states[state].is_closed && is_closed(guide, state, name_class) &&
                         (is_other || !is_closed(guide, state, guide->name_count));
        if (!is_record)
            continue;
        mux_str name =
            is_other ? mux_str_of("element that a * stands for") : guide->names[name_class];
        mux_buffer_printf(out, "%s%.*s", separator, MUX_STR_ARG(name));
        separator = ", ";
    }
}

static bool explain_reading(const mux_selection *selection, mux_buffer *out, mux_error *error) {
    mux_guide guide;
    if (!mux_find_guide(selection, &guide, error))
        return false;
    for (uint32_t top = MUX_GUIDE_DOCUMENT; top <= MUX_GUIDE_TOP_VALUE; top++) {
        const char *obstacle = mux_obstacle_to_streaming(&selection->outline, &guide, top);
        mux_buffer_printf(out, "%s: %s%s", top == MUX_GUIDE_DOCUMENT ? "XML" : "JSON",
                          obstacle ? "each document is loaded whole, as " : "streams",
                          obstacle ? obstacle : "");
        if (!obstacle)
            list_records(&guide, out);
        mux_buffer_put(out, '\n');
    }
    return true;
}

bool explain(const mux_selection *selection, mux_buffer *out, mux_error *error) {
    return explain_cost(selection, out, error) && explain_reading(selection, out, error) &&
           (!out->failed || mux_fail_memory(error));
}
