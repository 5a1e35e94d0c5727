/* From the outputs of a set of rules to one list of their matches. */
#pragma once

#include "runtime/expression/expression.h"

typedef struct mux_hit {
    uint32_t place, rule;
    uint32_t remark; /* from 1; 0 if the rule's own text is its message */
} mux_hit;

typedef struct mux_remark {
    mux_str text;
    bool is_error; /* it tells why an expression could not be evaluated */
} mux_remark;

/* All zeros is an empty list, and each use keeps its memory for the next. */
typedef struct mux_hits {
    MUX_ARRAY(mux_hit) list, spare;
    MUX_ARRAY(mux_remark) remarks;
    mux_arena texts;
    mux_item_list values;
    mux_buffer scratch;
} mux_hits;

/* Replaces the hits. They are in document order, and then in the rules' order. The machine has been
 * started, if the outline has expressions. `rule_outputs` are those of mux_list_rule_outputs, and
 * `traces` is MUX_DETAIL_TRACE. */
bool mux_gather_hits(const mux_outline *outline, const uint32_t *rule_outputs, ex_machine *machine,
                     const mux_node_list *outputs, bool traces, mux_hits *hits, mux_error *error);
void mux_hits_free(mux_hits *hits);
