/* What one type asks of an element, as formulas. */
#pragma once

#include "ir/schema/chunks.h"
#include "ir/schema/schema.h"

/* Set `chunks` and zero the rest. A lack of memory shows in the logic. */
typedef struct mux_rule_maker {
    mux_chunks *chunks;
    MUX_ARRAY(mux_term) terms;
    mux_map listed, later; /* the formulas of lists of values, and of names that come again */
} mux_rule_maker;

void mux_rule_maker_free(mux_rule_maker *maker);

mux_formula mux_has_name_in(mux_rule_maker *maker, mux_name_class names);

/* Its xsi:type and xsi:nil suit the type. */
mux_formula mux_suits_variant(mux_rule_maker *maker, const mux_element_type *type);

mux_formula mux_obeys_all_group(mux_rule_maker *maker, const mux_schema *schema, mux_all_group all);

/* Adds to `demands` what must hold at the element, for its text and its required attributes. Adds
 * to `permits` the formulas of which each of its attributes must pass one. */
void mux_add_value_rules(mux_rule_maker *maker, const mux_element_type *type, mux_formulas *demands,
                         mux_formulas *permits);
