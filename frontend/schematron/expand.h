/* Rewrites a rule's expressions as plain XPath that needs nothing of the schema but its prefixes.
 * Variables and current() become `let`, key() becomes a join, and a match pattern becomes a path
 * from the root:
 *
 *   key('ids', current()/@ref)      let $mux.current := . return
 *                                     (let $mux.key := ($mux.current/@ref) return
 *                                        (//item)[(@id) = $mux.key])
 *
 * Each function appends to `out`. An error starts with the file at fault and the line. */
#pragma once

#include "frontend/schematron/schematron.h"
#include "runtime/support/buffer.h"

/* Selects all that the rule's context matches. */
bool mux_sch_expand_context(const mux_schematron *schema, const sch_rule *rule, mux_buffer *out,
                            mux_error *error);

/* These are evaluated at a node where the rule fires. The first gives a Boolean, and the second the
 * string that value-of would. */
bool mux_sch_expand_test(const mux_schematron *schema, const sch_rule *rule, const sch_text *test,
                         mux_buffer *out, mux_error *error);
bool mux_sch_expand_value(const mux_schematron *schema, const sch_rule *rule,
                          const sch_text *select, mux_buffer *out, mux_error *error);
