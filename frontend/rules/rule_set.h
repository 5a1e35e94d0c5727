/* Compiles many XPaths into one selection, with an output for each set of nodes. */
#pragma once

#include "frontend/frontend.h"
#include "ir/path/compiler.h"

typedef struct mux_rule_set {
    xp_compiler compiler; /* one for all, so that they share their recursions */
    MUX_ARRAY(mux_planned_rule) rules;
    mux_intern outputs; /* their formulas */
} mux_rule_set;

static inline mux_rule_set mux_rule_set_new(mux_logic *logic, mux_error *error) {
    logic->has_rules = true;
    return (mux_rule_set){.compiler = {logic, .error = error, .view = MUX_VIEW_BASE}};
}

/* The tree lasts until the next call. Positions are within `xpath`. */
xp_expr *mux_rule_set_parse(mux_rule_set *set, mux_str xpath, const mux_parse_options *options);

/* Copies the rule's strings. */
void mux_rule_set_add(mux_rule_set *set, mux_planned_rule rule, mux_formula nodes);

/* Frees the set, and makes the selection if it `has_no_error`. */
bool mux_rule_set_end(mux_rule_set *set, bool has_no_error, mux_selection *selection);
