/* Which type the values at a path have. A type must take them all, and lose nothing of them. */
#pragma once

#include "runtime/describe/paths.h"
#include "runtime/fields/column.h"

#define MUX_MISFITS_ALL (~0U)
#define MUX_MISFITS_OF_JSON_STRING (~(1U << MUX_COLUMN_DATE | 1U << MUX_COLUMN_TIMESTAMP))

/* Rules out each type that the text does not fit, and those in `misfits`. Blank text is null in
 * every type, and changes nothing. `trial` is working memory. */
void mux_path_add_value(mux_path *path, mux_str text, unsigned misfits, mux_column_builder *trial);

/* The type of a field that would hold every value at the path. */
mux_column_type mux_path_type(const mux_path *path);
