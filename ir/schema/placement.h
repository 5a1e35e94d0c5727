/* How to tell an element's type from above, without looking at its content.
 *
 * The types of one name that differ in xsi:type or xsi:nil are its variants. A holder is a content
 * model in which a type occurs, and is named by its first state. */
#pragma once

#include "ir/schema/grammar.h"

typedef enum mux_told_by {
    MUX_BY_NAME,   /* with its xsi attributes, where `has_variants` */
    MUX_BY_PARENT, /* those, and the content model of its parent */
    /* Likewise, unless its xsi:type could name two types. Then its content decides, and those of
     * its children whose type depends on their parent go unchecked. */
    MUX_MOSTLY_BY_PARENT,
    MUX_BY_CONTENT /* only its content tells */
} mux_told_by;

typedef struct mux_placement {
    mux_told_by told_by;
    bool has_variants; /* some type of this name needs an xsi:type or an xsi:nil */
    mux_numbers holders;
} mux_placement;

/* One for each type, or NULL without memory. `names` has equal numbers for equal name classes.
 * Without `sees_attributes`, no type has variants. */
mux_placement *mux_place_types(const mux_schema *schema, const uint32_t *names,
                               bool sees_attributes);
void mux_placements_free(const mux_schema *schema, mux_placement *placements);
