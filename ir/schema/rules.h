/* What one type asks of an element, as formulas. */
#pragma once

#include "ir/schema/pieces.h"
#include "ir/schema/schema.h"

/* Set `pieces` and zero the rest. A lack of memory shows in the logic. */
typedef struct mux_rule_maker {
    mux_pieces *pieces;
    MUX_ARRAY(mux_term) terms;
    mux_intern keys;
    mux_formulas known; /* by key */
} mux_rule_maker;

void mux_rule_maker_free(mux_rule_maker *maker);

mux_formula mux_has_name_in(mux_rule_maker *maker, mux_name_class names);

/* Its xsi:type and xsi:nil suit the type. */
mux_formula mux_suits_variant(mux_rule_maker *maker, const mux_element_type *type);

mux_formula mux_obeys_all_group(mux_rule_maker *maker, const mux_schema *schema, mux_all_group all);

/* Adds what must hold at the element for its text and its required attributes, and the formulas of
 * which one must hold at each attribute. */
void mux_add_value_rules(mux_rule_maker *maker, const mux_element_type *type, mux_formulas *demands,
                         mux_formulas *permits);
