/* The prefixes that a query binds. */
#pragma once

#include "runtime/abi/conditions.h"

typedef struct mux_binding {
    mux_str prefix, uri;
} mux_binding;

typedef struct mux_bindings {
    const mux_binding *items; /* of two with one prefix, the later holds */
    size_t count;
} mux_bindings;

static inline const mux_binding *mux_find_binding(mux_bindings bindings, mux_str prefix) {
    /* XML ties `xml` and its URI to each other, so to match the prefix is to match the URI. */
    for (size_t i = mux_str_is(prefix, "xml") ? 0 : bindings.count; i--;)
        if (mux_str_equal(bindings.items[i].prefix, prefix))
            return &bindings.items[i];
    return NULL;
}

/* The elements that one name of --records stands for. */
static inline mux_name_test mux_record_test(mux_bindings bindings, mux_str name) {
    const char *colon = memchr(name.data, ':', name.size);
    mux_str prefix = {name.data, colon ? (size_t)(colon - name.data) : 0};
    const mux_binding *binding = colon ? mux_find_binding(bindings, prefix) : NULL;
    if (!binding)
        return (mux_name_test){MUX_ELEMENT, MUX_NAME_WRITTEN, .name = name};
    mux_str local = {colon + 1, name.size - prefix.size - 1};
    return (mux_name_test){MUX_ELEMENT, MUX_NAME_BOUND, local, binding->uri};
}
