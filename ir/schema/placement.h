/* How to tell which type an element has, without looking at its content. */
#pragma once

#include "ir/schema/grammar.h"

typedef enum mux_told_by {
    MUX_BY_NAME,   /* with its xsi attributes, where `has_variants` */
    MUX_BY_PARENT, /* those, and the content model of its parent */
    /* Likewise, unless it has an xsi:type that two types answer to. Then its content decides, and
     * the children that need their parent go unchecked. */
    MUX_MOSTLY_BY_PARENT,
    MUX_BY_CONTENT /* nothing less will do */
} mux_told_by;

typedef struct mux_placement {
    mux_told_by told_by;
    bool has_variants;   /* some type of this name needs an xsi:type or an xsi:nil */
    mux_numbers holders; /* the first states of the content models that it occurs in */
} mux_placement;

/* One for each type, or NULL without memory. `names` has equal numbers for equal name classes.
 * Without `sees_attributes`, no type has variants. */
mux_placement *mux_place_types(const mux_schema *schema, const uint32_t *names,
                               bool sees_attributes);
void mux_placements_free(const mux_schema *schema, mux_placement *placements);
