#include "runtime/value/ranges.h"

#include <stdlib.h>

static int by_low(const void *a, const void *b) {
    double left = ((const mux_number_range *)a)->low, right = ((const mux_number_range *)b)->low;
    return (left > right) - (left < right);
}

/* Each range gets the highest end so far, so that only the last to start need be tried. */
void mux_ranges_finish(mux_number_ranges *ranges) {
    mux_number_range *items = ranges->items;
    if (ranges->count)
        qsort(items, ranges->count, sizeof *items, by_low);
    for (size_t i = 1; i < ranges->count; i++)
        if (items[i].high < items[i - 1].high)
            items[i].high = items[i - 1].high;
}

bool mux_ranges_hold(const mux_number_ranges *ranges, double number) {
    size_t first = 0, end = ranges->count;
    while (first < end) {
        size_t middle = first + (end - first) / 2;
        if (ranges->items[middle].low <= number)
            first = middle + 1;
        else
            end = middle;
    }
    return first && number <= ranges->items[first - 1].high;
}
