/* Turns a column of text into one of a field's type. */
#pragma once

#include "runtime/fields/column.h"

/* Whether a column of this type is made by converting text. */
static inline bool mux_type_is_converted(mux_column_type type) {
    return type >= MUX_COLUMN_INT && type <= MUX_COLUMN_DECIMAL;
}

/* Adds a value to a column that was started with such a type. Blanks around it are dropped, and
 * empty text is null. If the text does not fit, this adds a null and returns false. */
bool mux_column_add_converted(mux_column_builder *builder, mux_str text);

/* As in "'x' is not an int". */
const char *mux_type_phrase(mux_column_type type);
