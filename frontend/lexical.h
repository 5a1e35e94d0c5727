/* What all the query languages share: UTF-8, XML names, and what a name matches. */
#pragma once

#include "frontend/frontend.h"
#include "runtime/support/name.h"
#include "runtime/support/utf8.h"

static inline bool mux_advises_flags(const mux_parse_options *options) {
    return options && options->advises_flags;
}

/* Fails with MUX_ERROR_QUERY at the first byte that is not valid UTF-8. */
bool mux_check_encoding(mux_str text, mux_error *error);

/* Without its byte order mark, if it has one. */
mux_str mux_skip_bom(mux_str text);

/* The test for nodes of `kinds` that a query means by `written`: name, prefix:name, prefix:* or *.
 * It borrows from `written` and from `options`, which may be NULL. False only for a prefix that
 * strict namespaces leave unbound. */
bool mux_resolve_name(const mux_parse_options *options, uint32_t kinds, mux_str written,
                      mux_name_test *test);

/* The same for a name that lies within `text`, with an error that points at it. */
bool mux_resolve_name_in(mux_str text, const mux_parse_options *options, uint32_t kinds,
                         mux_str written, mux_name_test *test, mux_error *error);
