/* Whether a number lies in any of many closed ranges, by binary search. All zeros is none. */
#pragma once

#include "runtime/support/array.h"

typedef struct mux_number_range {
    double low, high;
} mux_number_range;

typedef MUX_ARRAY(mux_number_range) mux_number_ranges;

/* After the last is pushed, and before the first search. No bound may be NaN. */
void mux_ranges_finish(mux_number_ranges *ranges);
bool mux_ranges_hold(const mux_number_ranges *ranges, double number);
