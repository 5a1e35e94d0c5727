/* One rule of a rules file, or one part of a Schematron schema that a report can tell of. */
#pragma once

#include "mux/mux.h"
#include "runtime/support/str.h"

/* Its matches are the nodes of `output` at which `test` is true. A diagnostic or property has
 * the output and the matches of the assertion before it. A string that is absent is empty. */
typedef struct mux_planned_rule {
    mux_rule_kind kind;
    mux_str name, flag, role, xpath, language;
    mux_str text; /* its message, unless that is computed */
    uint32_t output;
    uint32_t test, message; /* expressions, from 1; or 0 */
} mux_planned_rule;

static inline bool mux_is_assertion(mux_rule_kind kind) {
    return kind == MUX_RULE_ASSERT || kind == MUX_RULE_REPORT;
}

static inline bool mux_is_note(mux_rule_kind kind) {
    return kind == MUX_RULE_DIAGNOSTIC || kind == MUX_RULE_PROPERTY;
}
