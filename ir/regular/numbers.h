/* Ranges of numbers, as the languages of the decimals that spell them. */
#pragma once

#include "ir/regular/regular.h"

/* The decimals of XML Schema, such as +1.50, that are at least `bound`, or with `strictly` above
 * it. The bound is such a decimal too; if it is not, the result is MUX_NO_LANGUAGE. */
mux_regular mux_decimals_from(mux_regulars *pool, mux_str bound, bool strictly);

/* The strings whose number() is at least `bound`, after rounding to a double. */
mux_regular mux_numerals_from(mux_regulars *pool, double bound);

/* Replaces `out` with so many decimals of the value, and a point whatever the locale. */
void mux_print_decimal(mux_buffer *out, long double value, int decimals);
