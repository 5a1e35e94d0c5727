/* What a schema's declarations allow, as sets of letters. Each set has the letter of every valid
 * node. It has more where the alphabet cannot express a datatype or a name. */
#pragma once

#include "ir/schema/schema.h"
#include "ir/solver/alphabet/alphabet.h"

/* Only a DTD restricts namespace declarations, and can forbid comments. */
static inline bool mux_is_dtd_type(const mux_element_type *type) {
    return type->name.test.match == MUX_NAME_WRITTEN && !type->wildcard_count;
}

mux_bdd mux_letters_of_class(const mux_alphabet *alphabet, mux_name_class names);

/* The URIs that the schema's elements can have, as far as a DTD limits them. */
mux_bdd mux_declared_uris(const mux_alphabet *alphabet, const mux_schema *schema);

/* For a subject, which may be NULL, whose value is of that type. */
mux_bdd mux_outcomes_of_type(const mux_alphabet *alphabet, const mux_subject *subject,
                             mux_datatype type);

/* For an element, whatever its name: its attributes and its value. */
mux_bdd mux_letters_of_type(const mux_alphabet *alphabet, const mux_element_type *type);

/* For the attribute nodes of such an element. */
mux_bdd mux_letters_of_attributes(const mux_alphabet *alphabet, const mux_element_type *type);

/* For a node whose value is white space, or with `empty` nothing. */
mux_bdd mux_blank_letters(const mux_alphabet *alphabet, bool empty);
