/* The regular expressions of matches(): PCRE2's syntax, XPath's flags. */
#pragma once

#include "runtime/support/buffer.h"

/* It never changes, and can be shared by threads. */
typedef struct mux_pattern mux_pattern;

mux_pattern *mux_pattern_new(mux_str text, mux_str flags, mux_error *error);
void mux_pattern_free(mux_pattern *pattern);

/* One thread's working memory, made on first use: start with NULL. */
typedef struct mux_matcher mux_matcher;
void mux_matcher_free(mux_matcher *matcher);

/* For patterns known only at run time. The matcher owns the result, which lasts until the next
 * call, and keeps the latest few compiled. */
const mux_pattern *mux_matcher_compile(mux_matcher **matcher, mux_str text, mux_str flags,
                                       mux_error *error);

/* Fails, rather than answer no, when PCRE2 gives up. */
bool mux_matcher_run(mux_matcher **matcher, const mux_pattern *pattern, mux_str subject,
                     bool *found, mux_error *error);

/* A match: where it and each of its groups start and end. A group that took no part is empty. */
typedef struct mux_groups {
    const size_t *ends; /* the matcher's, until its next call */
    size_t count;       /* of pairs in `ends`; 0 for no match */
    size_t in_pattern;  /* its groups, and 1 for the whole */
} mux_groups;

/* The first match that starts at `from` or later. */
bool mux_matcher_find(mux_matcher **matcher, const mux_pattern *pattern, mux_str subject,
                      size_t from, mux_groups *groups, mux_error *error);
