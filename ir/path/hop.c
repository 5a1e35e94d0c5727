#include "ir/path/hop.h"

mux_term mux_xp_subject(xp_route *route) {
    if (!route->count || !xp_is_plain(&route->hops[route->count - 1], MUX_AXIS_ATTRIBUTE) ||
        route->hops[route->count - 1].test == MUX_FALSE)
        return (mux_term){.op = MUX_TERM_SELF};
    return (mux_term){MUX_TERM_ATTRIBUTES, .name = route->hops[--route->count].name};
}
