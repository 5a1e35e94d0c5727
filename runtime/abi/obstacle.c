#include "runtime/abi/obstacle.h"

static bool closes_every_root(const mux_guide *guide) {
    bool closes_some = false;
    for (size_t name_class = 0; name_class <= guide->name_count; name_class++) {
        mux_guide_state root = guide->states[mux_guide_next(guide, MUX_GUIDE_DOCUMENT, name_class)];
        if (root.need != MUX_NEED_NOTHING && !root.is_closed)
            return false;
        closes_some |= root.is_closed;
    }
    return closes_some;
}

const char *mux_obstacle_to_streaming(const mux_outline *outline, const mux_guide *guide,
                                      uint32_t top) {
    if (!guide->state_count)
        return "the query is too large to analyse, or compares whole subtrees";
    if (!guide->states[top].is_closed && (top != MUX_GUIDE_DOCUMENT || !closes_every_root(guide)))
        return NULL;
    if (!mux_picks_all(outline->pick))
        return "the query counts places among all its matches";
    if (outline->shape != MUX_SHAPE_NODES && !outline->fold)
        return "the query's value is made of the whole document";
    return "the root can be a match, or its content or the order of its children can decide one";
}
